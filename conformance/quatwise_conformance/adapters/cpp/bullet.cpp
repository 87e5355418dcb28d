// Bullet's btQuaternion. These functions are all inline, so nothing is linked.
#include <LinearMath/btMatrix3x3.h>

#include "protocol.hpp"

static btQuaternion quat(const double* n) { return btQuaternion(n[0], n[1], n[2], n[3]); }
static btVector3 vec(const double* n) { return btVector3(n[0], n[1], n[2]); }
static Numbers out(const btQuaternion& q) { return {q.x(), q.y(), q.z(), q.w()}; }
static Numbers out(const btVector3& v) { return {v.x(), v.y(), v.z()}; }

static Numbers answer(const std::string& op, const double* n) {
    btQuaternion q;
    if (op == "multiply") return out(quat(n) * quat(n + 4));
    if (op == "rotate") return out(quatRotate(quat(n), vec(n + 4)));
    if (op == "inverse") return out(quat(n).inverse());
    if (op == "from_axis_angle") return out(btQuaternion(vec(n), n[3]));
    if (op == "to_axis_angle") {
        const btVector3 axis = quat(n).getAxis();
        return {axis.x(), axis.y(), axis.z(), quat(n).getAngle()};
    }
    if (op == "to_matrix") {
        const btMatrix3x3 m(quat(n));
        return {m[0][0], m[0][1], m[0][2], m[1][0], m[1][1], m[1][2], m[2][0], m[2][1], m[2][2]};
    }
    if (op == "from_matrix") {
        btMatrix3x3(vec(n), vec(n + 3), vec(n + 6)).getRotation(q);
        return out(q);
    }
    if (op == "from_euler") {
        q.setEulerZYX(n[0], n[1], n[2]);
        return out(q);
    }
    if (op == "to_euler") {
        btScalar yaw, pitch, roll;
        quat(n).getEulerZYX(yaw, pitch, roll);
        return {yaw, pitch, roll};
    }
    if (op == "slerp") return out(quat(n).slerp(quat(n + 4), n[8]));
    if (op == "between") return out(shortestArcQuat(vec(n), vec(n + 3)));
    if (op == "normalize") return out(quat(n).normalized());
    if (op == "angle_between") return {quat(n).angleShortestPath(quat(n + 4))};
    return {};
}

static Numbers in_place(const std::string& op, const double* n) {
    if (op == "multiply") return out(quat(n) *= quat(n + 4));
    return {};
}

int main() {
    std::printf("# version %d.%02d\n", btGetVersion() / 100, btGetVersion() % 100);
    return serve({answer, in_place});
}
