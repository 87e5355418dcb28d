// Qt's QQuaternion. Its angles are in degrees.
#include <QtCore/qmath.h>
#include <QtGui/qquaternion.h>

#include <algorithm>

#include "protocol.hpp"

static QQuaternion quat(const double* n) { return QQuaternion(n[0], n[1], n[2], n[3]); }
static QVector3D vec(const double* n) { return QVector3D(n[0], n[1], n[2]); }
static Numbers out(const QQuaternion& q) { return {q.scalar(), q.x(), q.y(), q.z()}; }
static Numbers out(const QVector3D& v) { return {v.x(), v.y(), v.z()}; }

int main() {
    std::printf("# version %s\n", qVersion());
    return serve({
        {"multiply", "QQuaternion * QQuaternion",
         [](auto n) { return out(quat(n) * quat(n + 4)); },
         [](auto n) { return out(quat(n) *= quat(n + 4)); }},
        {"rotate", "QQuaternion::rotatedVector", [](auto n) { return out(quat(n).rotatedVector(vec(n + 4))); }},
        {"inverse", "QQuaternion::inverted", [](auto n) { return out(quat(n).inverted()); }},
        {"from_axis_angle", "QQuaternion::fromAxisAndAngle",
         [](auto n) { return out(QQuaternion::fromAxisAndAngle(vec(n), qRadiansToDegrees(n[3]))); }},
        {"to_axis_angle", "QQuaternion::getAxisAndAngle", [](auto n) {
            float x, y, z, degrees;
            quat(n).getAxisAndAngle(&x, &y, &z, &degrees);
            return Numbers{x, y, z, qDegreesToRadians(degrees)};
        }},
        {"to_matrix", "QQuaternion::toRotationMatrix", [](auto n) {
            const QMatrix3x3 m = quat(n).toRotationMatrix();
            return Numbers(m.data(), m.data() + 9);
        }},
        {"from_matrix", "QQuaternion::fromRotationMatrix", [](auto n) {
            QMatrix3x3 m;
            std::copy(n, n + 9, m.data());
            return out(QQuaternion::fromRotationMatrix(m));
        }},
        {"from_euler", "QQuaternion::fromEulerAngles", [](auto n) {
            return out(QQuaternion::fromEulerAngles(
                qRadiansToDegrees(n[0]), qRadiansToDegrees(n[1]), qRadiansToDegrees(n[2])));
        }},
        {"to_euler", "QQuaternion::toEulerAngles", [](auto n) {
            const QVector3D degrees = quat(n).toEulerAngles();
            return Numbers{qDegreesToRadians(degrees.x()), qDegreesToRadians(degrees.y()), qDegreesToRadians(degrees.z())};
        }},
        {"slerp", "QQuaternion::slerp", [](auto n) { return out(QQuaternion::slerp(quat(n), quat(n + 4), n[8])); }},
        {"between", "QQuaternion::rotationTo", [](auto n) { return out(QQuaternion::rotationTo(vec(n), vec(n + 3))); }},
        {"normalize", "QQuaternion::normalized", [](auto n) { return out(quat(n).normalized()); }},
        {"look_rotation", "QQuaternion::fromDirection",
         [](auto n) { return out(QQuaternion::fromDirection(vec(n), vec(n + 3))); }},
    });
}
