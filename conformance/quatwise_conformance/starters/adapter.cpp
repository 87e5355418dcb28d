// A Quatwise adapter. Replace the body of multiply with a call into your library, and
// convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
// To check an overload or a call in place too, such as q *= p, add its
// result to the same reply after a bar: = 0 0 0 1 | 0 0 0 1
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

static std::vector<double> multiply(const double* q, const double* p) {
    return {
        q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
        q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
        q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
        q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
    };
}

int main() {
    std::cout.precision(17);
    for (std::string line, name; std::getline(std::cin, line);) {
        std::istringstream words(line);
        std::vector<double> n, reply;
        words >> name;
        for (double number; words >> number;) n.push_back(number);
        if (name == "multiply") reply = multiply(&n[0], &n[4]);
        std::cout << (reply.empty() ? "= unsupported" : "=");
        for (double number : reply) std::cout << ' ' << number;
        std::cout << '\n';
    }
}
