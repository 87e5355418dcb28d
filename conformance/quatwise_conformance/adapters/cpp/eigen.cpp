// Eigen's Quaterniond, in the order of coeffs(). Its four-number constructor takes w first.
#include <Eigen/Geometry>

#include "protocol.hpp"

using namespace Eigen;

template <class Dense>
static Numbers out(const Dense& m) { return Numbers(m.data(), m.data() + m.size()); }
static Numbers out(const Quaterniond& q) { return out(q.coeffs()); }

static Numbers answer(const std::string& op, const double* n) {
    if (op == "multiply") return out(Quaterniond(n) * Quaterniond(n + 4));
    if (op == "rotate") return out(Quaterniond(n) * Vector3d(n + 4));
    if (op == "inverse") return out(Quaterniond(n).inverse());
    if (op == "from_axis_angle") return out(Quaterniond(AngleAxisd(n[3], Vector3d(n))));
    if (op == "to_axis_angle") {
        const AngleAxisd turn{Quaterniond(n)};
        return {turn.axis().x(), turn.axis().y(), turn.axis().z(), turn.angle()};
    }
    if (op == "to_matrix") return out(Quaterniond(n).toRotationMatrix());
    if (op == "from_matrix") return out(Quaterniond(Matrix3d(n)));
    if (op == "from_euler")  // as the documentation of eulerAngles defines its inverse
        return out(AngleAxisd(n[0], Vector3d::UnitZ()) * AngleAxisd(n[1], Vector3d::UnitY()) *
                   AngleAxisd(n[2], Vector3d::UnitX()));
    if (op == "to_euler") return out(Quaterniond(n).toRotationMatrix().eulerAngles(2, 1, 0));
    if (op == "slerp") return out(Quaterniond(n).slerp(n[8], Quaterniond(n + 4)));
    if (op == "between") return out(Quaterniond::FromTwoVectors(Vector3d(n), Vector3d(n + 3)));
    if (op == "normalize") return out(Quaterniond(n).normalized());
    if (op == "angle_between") return {Quaterniond(n).angularDistance(Quaterniond(n + 4))};
    return {};
}

static Numbers in_place(const std::string& op, const double* n) {
    if (op == "multiply") return out(Quaterniond(n) *= Quaterniond(n + 4));
    return {};
}

int main() {
    std::printf("# version %d.%d.%d\n", EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
    return serve({answer, in_place});
}
