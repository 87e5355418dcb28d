// ROS's tf2::Quaternion. Its headers hold no version, so that comes from pkg-config.
#include <tf2/LinearMath/Matrix3x3.h>

#include "protocol.hpp"

using namespace tf2;

static Quaternion quat(const double* n) { return Quaternion(n[0], n[1], n[2], n[3]); }
static Vector3 vec(const double* n) { return Vector3(n[0], n[1], n[2]); }
static Numbers out(const Quaternion& q) { return {q.x(), q.y(), q.z(), q.w()}; }
static Numbers out(const Vector3& v) { return {v.x(), v.y(), v.z()}; }

int main() {
    std::puts("# version " PACKAGE_VERSION);
    return serve({
        {"multiply", "Quaternion * Quaternion",
         [](auto n) { return out(quat(n) * quat(n + 4)); },
         [](auto n) { return out(quat(n) *= quat(n + 4)); }},
        {"rotate", "quatRotate", [](auto n) { return out(quatRotate(quat(n), vec(n + 4))); }},
        {"inverse", "Quaternion::inverse", [](auto n) { return out(quat(n).inverse()); }},
        {"from_axis_angle", "Quaternion(axis, angle)", [](auto n) { return out(Quaternion(vec(n), n[3])); }},
        {"to_axis_angle", "Quaternion::getAxis, getAngle", [](auto n) {
            const Vector3 axis = quat(n).getAxis();
            return Numbers{axis.x(), axis.y(), axis.z(), quat(n).getAngle()};
        }},
        {"to_matrix", "Matrix3x3(Quaternion)", [](auto n) {
            const Matrix3x3 m(quat(n));
            return Numbers{m[0][0], m[0][1], m[0][2], m[1][0], m[1][1], m[1][2], m[2][0], m[2][1], m[2][2]};
        }},
        {"from_matrix", "Matrix3x3::getRotation", [](auto n) {
            Quaternion q;
            Matrix3x3(n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8]).getRotation(q);
            return out(q);
        }},
        {"from_euler", "Quaternion::setRPY", [](auto n) {
            Quaternion q;
            q.setRPY(n[0], n[1], n[2]);
            return out(q);
        }},
        {"to_euler", "Matrix3x3::getRPY", [](auto n) {
            double roll, pitch, yaw;
            Matrix3x3(quat(n)).getRPY(roll, pitch, yaw);
            return Numbers{roll, pitch, yaw};
        }},
        {"slerp", "Quaternion::slerp", [](auto n) { return out(quat(n).slerp(quat(n + 4), n[8])); }},
        {"between", "shortestArcQuat", [](auto n) { return out(shortestArcQuat(vec(n), vec(n + 3))); }},
        {"normalize", "Quaternion::normalized", [](auto n) { return out(quat(n).normalized()); }},
        {"angle_between", "Quaternion::angleShortestPath",
         [](auto n) { return Numbers{quat(n).angleShortestPath(quat(n + 4))}; }},
    });
}
