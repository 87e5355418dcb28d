// cglm's versor. It is a C library, all inline, so it builds with the C++ protocol.
#include <cglm/cglm.h>
#include <cglm/version.h>

#include <algorithm>

#include "protocol.hpp"

// Room for any argument or result, aligned as its SIMD code needs.
struct alignas(32) Value {
    float v[12] = {};
    Value() = default;
    Value(const double* n, int size) { std::copy(n, n + size, v); }
    operator float*() { return v; }
    vec3* matrix() { return reinterpret_cast<vec3*>(v); }
    Numbers first(int size) const { return Numbers(v, v + size); }
};

enum Output { SEPARATE, FIRST_OPERAND, SECOND_OPERAND };

// The operations whose output can be one of their operands.
template <Output output>
static Numbers writing_to(const std::string& op, const double* n) {
    Value a, b, separate;
    Value& out = output == FIRST_OPERAND ? a : output == SECOND_OPERAND ? b : separate;
    if (op == "multiply") {
        a = {n, 4}, b = {n + 4, 4};
        glm_quat_mul(a, b, out);
        return out.first(4);
    }
    if (op == "slerp") {
        a = {n, 4}, b = {n + 4, 4};
        glm_quat_slerp(a, b, n[8], out);
        return out.first(4);
    }
    if (op == "rotate" && output != FIRST_OPERAND) {
        a = {n, 4}, b = {n + 4, 3};
        glm_quat_rotatev(a, b, out);
        return out.first(3);
    }
    if (output == SECOND_OPERAND) return {};
    if (op == "inverse") {
        a = {n, 4};
        glm_quat_inv(a, out);
        return out.first(4);
    }
    if (op == "normalize") {
        a = {n, 4};
        glm_quat_normalize_to(a, out);
        return out.first(4);
    }
    return {};
}

static Numbers conversions(const std::string& op, const double* n) {
    Value out;
    if (op == "from_axis_angle") {
        glm_quatv(out, n[3], Value(n, 3));
        return out.first(4);
    }
    if (op == "to_axis_angle") {
        glm_quat_axis(Value(n, 4), out);
        out.v[3] = glm_quat_angle(Value(n, 4));
        return out.first(4);
    }
    if (op == "to_matrix") {
        glm_quat_mat3(Value(n, 4), out.matrix());
        return out.first(9);
    }
    if (op == "from_matrix") {
        glm_mat3_quat(Value(n, 9).matrix(), out);
        return out.first(4);
    }
    if (op == "between") {
        glm_quat_from_vecs(Value(n, 3), Value(n + 3, 3), out);
        return out.first(4);
    }
    if (op == "look_rotation") {
        glm_quat_for(Value(n, 3), Value(n + 3, 3), out);
        return out.first(4);
    }
    return {};
}

int main() {
    std::printf("# version %d.%d.%d\n", CGLM_VERSION_MAJOR, CGLM_VERSION_MINOR, CGLM_VERSION_PATCH);
    return serve({conversions, writing_to<SEPARATE>, writing_to<FIRST_OPERAND>, writing_to<SECOND_OPERAND>});
}
