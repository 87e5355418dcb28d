// Bullet's btQuaternion. These functions are all inline, so nothing is linked.
#include <LinearMath/btMatrix3x3.h>

#include "protocol.hpp"

static btQuaternion quat(const double* n) { return btQuaternion(n[0], n[1], n[2], n[3]); }
static btVector3 vec(const double* n) { return btVector3(n[0], n[1], n[2]); }
static Numbers out(const btQuaternion& q) { return {q.x(), q.y(), q.z(), q.w()}; }
static Numbers out(const btVector3& v) { return {v.x(), v.y(), v.z()}; }

int main() {
    std::printf("# version %d.%02d\n", btGetVersion() / 100, btGetVersion() % 100);
    return serve({
        {"multiply", "btQuaternion * btQuaternion",
         [](auto n) { return out(quat(n) * quat(n + 4)); },
         [](auto n) { return out(quat(n) *= quat(n + 4)); }},
        {"rotate", "quatRotate", [](auto n) { return out(quatRotate(quat(n), vec(n + 4))); }},
        {"inverse", "btQuaternion::inverse", [](auto n) { return out(quat(n).inverse()); }},
        {"from_axis_angle", "btQuaternion(axis, angle)", [](auto n) { return out(btQuaternion(vec(n), n[3])); }},
        {"to_axis_angle", "btQuaternion::getAxis, getAngle", [](auto n) {
            const btVector3 axis = quat(n).getAxis();
            return Numbers{axis.x(), axis.y(), axis.z(), quat(n).getAngle()};
        }},
        {"to_matrix", "btMatrix3x3(btQuaternion)", [](auto n) {
            const btMatrix3x3 m(quat(n));
            return Numbers{m[0][0], m[0][1], m[0][2], m[1][0], m[1][1], m[1][2], m[2][0], m[2][1], m[2][2]};
        }},
        {"from_matrix", "btMatrix3x3::getRotation", [](auto n) {
            btQuaternion q;
            btMatrix3x3(vec(n), vec(n + 3), vec(n + 6)).getRotation(q);
            return out(q);
        }},
        {"from_euler", "btQuaternion::setEulerZYX", [](auto n) {
            btQuaternion q;
            q.setEulerZYX(n[0], n[1], n[2]);
            return out(q);
        }},
        {"to_euler", "btQuaternion::getEulerZYX", [](auto n) {
            btScalar yaw, pitch, roll;
            quat(n).getEulerZYX(yaw, pitch, roll);
            return Numbers{yaw, pitch, roll};
        }},
        {"slerp", "btQuaternion::slerp", [](auto n) { return out(quat(n).slerp(quat(n + 4), n[8])); }},
        {"between", "shortestArcQuat", [](auto n) { return out(shortestArcQuat(vec(n), vec(n + 3))); }},
        {"normalize", "btQuaternion::normalized", [](auto n) { return out(quat(n).normalized()); }},
        {"angle_between", "btQuaternion::angleShortestPath",
         [](auto n) { return Numbers{quat(n).angleShortestPath(quat(n + 4))}; }},
    });
}
