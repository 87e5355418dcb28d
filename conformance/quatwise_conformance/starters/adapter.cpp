// A Quatwise adapter. Replace the body of multiply with a call into your library, and
// convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
#include <algorithm>
#include <exception>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

// Your library's own type, such as float. Pass it these pointers, so that in place is in place.
using scalar = double;

static void multiply(const scalar* q, const scalar* p, scalar* out) {
    const scalar result[4] = {
        q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
        q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
        q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
        q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
    };
    std::copy(result, result + 4, out);
}

static std::string spelled(const scalar* numbers, int count) {
    std::ostringstream text;
    text.precision(17);
    for (int i = 0; i < count; i++) text << ' ' << numbers[i];
    return text.str();
}

static std::string answer(const std::string& name, const std::vector<scalar>& n) {
    scalar out[9];
    if (name == "multiply") {
        multiply(&n[0], &n[4], out);
        std::string reply = spelled(out, 4);
        // Each further form of the call follows a |. Here the output is q itself, and then p.
        // If your library forbids that, take this loop out.
        for (int operand : {0, 4}) {
            std::vector<scalar> copy = n;
            multiply(&copy[0], &copy[4], &copy[operand]);
            reply += " |" + spelled(&copy[operand], 4);
        }
        return reply;
    }
    return " unsupported";
}

int main() {
    for (std::string line, name, reply; std::getline(std::cin, line);) {
        std::istringstream words(line);
        std::vector<scalar> n;
        words >> name;
        for (double number; words >> number;) n.push_back(static_cast<scalar>(number));
        try {
            reply = answer(name, n);
        } catch (const std::exception& error) {
            reply = std::string(" error ") + error.what();
            std::replace(reply.begin(), reply.end(), '\n', ' ');
        } catch (...) {
            reply = " error it threw something that is no std::exception";
        }
        std::cout << '=' << reply << '\n';
    }
}
