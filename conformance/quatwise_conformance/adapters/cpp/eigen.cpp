// Eigen's Quaterniond, in the order of coeffs(). Its four-number constructor takes w first.
#include <Eigen/Geometry>

#include "protocol.hpp"

using namespace Eigen;

template <class Dense>
static Numbers out(const Dense& m) { return Numbers(m.data(), m.data() + m.size()); }
static Numbers out(const Quaterniond& q) { return out(q.coeffs()); }

int main() {
    std::printf("# version %d.%d.%d\n", EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
    return serve({
        {"multiply", "Quaternion * Quaternion",
         [](auto n) { return out(Quaterniond(n) * Quaterniond(n + 4)); },
         [](auto n) { return out(Quaterniond(n) *= Quaterniond(n + 4)); }},
        {"rotate", "Quaternion * Vector3", [](auto n) { return out(Quaterniond(n) * Vector3d(n + 4)); }},
        {"inverse", "Quaternion::inverse", [](auto n) { return out(Quaterniond(n).inverse()); }},
        {"from_axis_angle", "Quaternion(AngleAxis)",
         [](auto n) { return out(Quaterniond(AngleAxisd(n[3], Vector3d(n)))); }},
        {"to_axis_angle", "AngleAxis(Quaternion)", [](auto n) {
            const AngleAxisd turn{Quaterniond(n)};
            return Numbers{turn.axis().x(), turn.axis().y(), turn.axis().z(), turn.angle()};
        }},
        {"to_matrix", "Quaternion::toRotationMatrix", [](auto n) { return out(Quaterniond(n).toRotationMatrix()); }},
        {"from_matrix", "Quaternion(Matrix3)", [](auto n) { return out(Quaterniond(Matrix3d(n))); }},
        // The documentation of eulerAngles defines its inverse in this way.
        {"from_euler", "AngleAxis * AngleAxis * AngleAxis", [](auto n) {
            return out(AngleAxisd(n[0], Vector3d::UnitZ()) * AngleAxisd(n[1], Vector3d::UnitY()) *
                       AngleAxisd(n[2], Vector3d::UnitX()));
        }},
        {"to_euler", "Matrix3::eulerAngles",
         [](auto n) { return out(Quaterniond(n).toRotationMatrix().eulerAngles(2, 1, 0)); }},
        {"slerp", "Quaternion::slerp", [](auto n) { return out(Quaterniond(n).slerp(n[8], Quaterniond(n + 4))); }},
        {"between", "Quaternion::FromTwoVectors",
         [](auto n) { return out(Quaterniond::FromTwoVectors(Vector3d(n), Vector3d(n + 3))); }},
        {"normalize", "Quaternion::normalized", [](auto n) { return out(Quaterniond(n).normalized()); }},
        {"angle_between", "Quaternion::angularDistance",
         [](auto n) { return Numbers{Quaterniond(n).angularDistance(Quaterniond(n + 4))}; }},
    });
}
