// Irrlicht's quaternion. These functions are all inline, so nothing is linked.
#include <irrlicht/quaternion.h>

#include "protocol.hpp"

using namespace irr::core;

static quaternion quat(const double* n) { return quaternion(n[0], n[1], n[2], n[3]); }
static vector3df vec(const double* n) { return vector3df(n[0], n[1], n[2]); }
static Numbers out(const quaternion& q) { return {q.X, q.Y, q.Z, q.W}; }
static Numbers out(const vector3df& v) { return {v.X, v.Y, v.Z}; }

int main() {
    std::puts("# version " IRRLICHT_SDK_VERSION);
    return serve({
        {"multiply", "quaternion * quaternion",
         [](auto n) { return out(quat(n) * quat(n + 4)); },
         [](auto n) { return out(quat(n) *= quat(n + 4)); }},
        {"rotate", "quaternion * vector3df", [](auto n) { return out(quat(n) * vec(n + 4)); }},
        {"inverse", "quaternion::makeInverse", [](auto n) { return out(quat(n).makeInverse()); }},
        {"from_axis_angle", "quaternion::fromAngleAxis",
         [](auto n) { return out(quaternion().fromAngleAxis(n[3], vec(n))); }},
        {"to_axis_angle", "quaternion::toAngleAxis", [](auto n) {
            float angle;
            vector3df axis;
            quat(n).toAngleAxis(angle, axis);
            return Numbers{axis.X, axis.Y, axis.Z, angle};
        }},
        {"to_matrix", "quaternion::getMatrix", [](auto n) {
            const matrix4 m = quat(n).getMatrix();
            return Numbers{m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]};
        }},
        {"from_matrix", "quaternion(matrix4)", [](auto n) {
            matrix4 m;
            for (int i = 0; i < 9; i++) m(i / 3, i % 3) = n[i];
            return out(quaternion(m));
        }},
        {"from_euler", "quaternion(vector3df)", [](auto n) { return out(quaternion(vec(n))); }},
        {"to_euler", "quaternion::toEuler", [](auto n) {
            vector3df angles;
            quat(n).toEuler(angles);
            return out(angles);
        }},
        {"slerp", "quaternion::slerp", [](auto n) { return out(quaternion().slerp(quat(n), quat(n + 4), n[8])); }},
        {"between", "quaternion::rotationFromTo",
         [](auto n) { return out(quaternion().rotationFromTo(vec(n), vec(n + 3))); }},
        {"normalize", "quaternion::normalize", [](auto n) { return out(quat(n).normalize()); }},
        {"look_rotation", "matrix4::buildCameraLookAtMatrixLH",
         [](auto n) { return out(quaternion(matrix4().buildCameraLookAtMatrixLH(vector3df(), vec(n), vec(n + 3)))); }},
    });
}
