// GLM's quat, in the order of its constructor. In memory it is x, y, z, w by default.
#include <glm/ext/quaternion_exponential.hpp>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "protocol.hpp"

static glm::quat quat(const double* n) { return glm::quat(n[0], n[1], n[2], n[3]); }
static glm::vec3 vec(const double* n) { return glm::vec3(n[0], n[1], n[2]); }
static Numbers out(glm::quat q) { return {q.w, q.x, q.y, q.z}; }
static Numbers out(glm::vec3 v) { return {v.x, v.y, v.z}; }
static Numbers out(glm::mat3 m) { return Numbers(glm::value_ptr(m), glm::value_ptr(m) + 9); }

int main() {
    std::printf("# version %d.%d.%d.%d\n", GLM_VERSION_MAJOR, GLM_VERSION_MINOR, GLM_VERSION_PATCH,
                GLM_VERSION_REVISION);
    return serve({
        {"multiply", "quat * quat",
         [](auto n) { return out(quat(n) * quat(n + 4)); },
         [](auto n) { return out(quat(n) *= quat(n + 4)); }},
        {"rotate", "quat * vec3", [](auto n) { return out(quat(n) * vec(n + 4)); }},
        {"inverse", "glm::inverse", [](auto n) { return out(glm::inverse(quat(n))); }},
        {"from_axis_angle", "glm::angleAxis", [](auto n) { return out(glm::angleAxis(float(n[3]), vec(n))); }},
        {"to_axis_angle", "glm::axis, angle", [](auto n) {
            const glm::vec3 axis = glm::axis(quat(n));
            return Numbers{axis.x, axis.y, axis.z, glm::angle(quat(n))};
        }},
        {"to_matrix", "glm::mat3_cast", [](auto n) { return out(glm::mat3_cast(quat(n))); }},
        {"from_matrix", "glm::quat_cast",
         [](auto n) { return out(glm::quat_cast(glm::mat3(vec(n), vec(n + 3), vec(n + 6)))); }},
        {"from_euler", "glm::quat(vec3)", [](auto n) { return out(glm::quat(vec(n))); }},
        {"to_euler", "glm::eulerAngles", [](auto n) { return out(glm::eulerAngles(quat(n))); }},
        {"slerp", "glm::slerp", [](auto n) { return out(glm::slerp(quat(n), quat(n + 4), float(n[8]))); }},
        {"between", "glm::quat(vec3, vec3)", [](auto n) { return out(glm::quat(vec(n), vec(n + 3))); }},
        {"normalize", "glm::normalize", [](auto n) { return out(glm::normalize(quat(n))); }},
        {"exp", "glm::exp", [](auto n) { return out(glm::exp(quat(n))); }},
        {"log", "glm::log", [](auto n) { return out(glm::log(quat(n))); }},
        {"power", "glm::pow", [](auto n) { return out(glm::pow(quat(n), float(n[4]))); }},
        {"look_rotation", "glm::quatLookAt", [](auto n) { return out(glm::quatLookAt(vec(n), vec(n + 3))); }},
    });
}
