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

static Numbers answer(const std::string& op, const double* n) {
    if (op == "multiply") return out(quat(n) * quat(n + 4));
    if (op == "rotate") return out(quat(n) * vec(n + 4));
    if (op == "inverse") return out(glm::inverse(quat(n)));
    if (op == "from_axis_angle") return out(glm::angleAxis(float(n[3]), vec(n)));
    if (op == "to_axis_angle") {
        const glm::vec3 axis = glm::axis(quat(n));
        return {axis.x, axis.y, axis.z, glm::angle(quat(n))};
    }
    if (op == "to_matrix") return out(glm::mat3_cast(quat(n)));
    if (op == "from_matrix") return out(glm::quat_cast(glm::mat3(vec(n), vec(n + 3), vec(n + 6))));
    if (op == "from_euler") return out(glm::quat(vec(n)));
    if (op == "to_euler") return out(glm::eulerAngles(quat(n)));
    if (op == "slerp") return out(glm::slerp(quat(n), quat(n + 4), float(n[8])));
    if (op == "between") return out(glm::quat(vec(n), vec(n + 3)));
    if (op == "normalize") return out(glm::normalize(quat(n)));
    if (op == "exp") return out(glm::exp(quat(n)));
    if (op == "log") return out(glm::log(quat(n)));
    if (op == "power") return out(glm::pow(quat(n), float(n[4])));
    if (op == "look_rotation") return out(glm::quatLookAt(vec(n), vec(n + 3)));
    return {};
}

static Numbers in_place(const std::string& op, const double* n) {
    if (op == "multiply") return out(quat(n) *= quat(n + 4));
    return {};
}

int main() {
    std::printf("# version %d.%d.%d.%d\n", GLM_VERSION_MAJOR, GLM_VERSION_MINOR, GLM_VERSION_PATCH,
                GLM_VERSION_REVISION);
    return serve({answer, in_place});
}
