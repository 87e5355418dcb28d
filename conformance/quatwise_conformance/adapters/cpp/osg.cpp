// OpenSceneGraph's Quat. It has no normalize and no Euler output.
#include <osg/Matrixd>
#include <osg/Quat>
#include <osg/Version>

#include "protocol.hpp"

using namespace osg;

static Quat quat(const double* n) { return Quat(n[0], n[1], n[2], n[3]); }
static Vec3d vec(const double* n) { return Vec3d(n[0], n[1], n[2]); }
static Numbers out(const Quat& q) { return {q.x(), q.y(), q.z(), q.w()}; }
static Numbers out(const Vec3d& v) { return {v.x(), v.y(), v.z()}; }

int main() {
    std::printf("# version %s\n", osgGetVersion());
    return serve({
        {"multiply", "Quat * Quat",
         [](auto n) { return out(quat(n) * quat(n + 4)); },
         [](auto n) { return out(quat(n) *= quat(n + 4)); }},
        {"rotate", "Quat * Vec3d", [](auto n) { return out(quat(n) * vec(n + 4)); }},
        {"inverse", "Quat::inverse", [](auto n) { return out(quat(n).inverse()); }},
        {"from_axis_angle", "Quat(angle, axis)", [](auto n) { return out(Quat(n[3], vec(n))); }},
        {"to_axis_angle", "Quat::getRotate", [](auto n) {
            double angle, x, y, z;
            quat(n).getRotate(angle, x, y, z);
            return Numbers{x, y, z, angle};
        }},
        {"to_matrix", "Matrixd(Quat)", [](auto n) {
            const Matrixd m(quat(n));
            return Numbers{m(0, 0), m(0, 1), m(0, 2), m(1, 0), m(1, 1), m(1, 2), m(2, 0), m(2, 1), m(2, 2)};
        }},
        {"from_matrix", "Matrixd::getRotate", [](auto n) {
            Matrixd m;
            for (int i = 0; i < 9; i++) m(i / 3, i % 3) = n[i];
            return out(m.getRotate());
        }},
        {"from_euler", "Quat(angle1, axis1, angle2, axis2, angle3, axis3)",
         [](auto n) { return out(Quat(n[0], Vec3d(X_AXIS), n[1], Vec3d(Y_AXIS), n[2], Vec3d(Z_AXIS))); }},
        {"slerp", "Quat::slerp", [](auto n) {
            Quat q;
            q.slerp(n[8], quat(n), quat(n + 4));
            return out(q);
        }},
        {"between", "Quat::makeRotate(vec1, vec2)", [](auto n) {
            Quat q;
            q.makeRotate(vec(n), vec(n + 3));
            return out(q);
        }},
        {"look_rotation", "Matrixd::lookAt", [](auto n) {
            if ((vec(n) ^ vec(n + 3)).length() < 1e-15) return Numbers{};  // Its docs rule this out.
            return out(Matrixd::lookAt(Vec3d(), vec(n), vec(n + 3)).getRotate());
        }},
    });
}
