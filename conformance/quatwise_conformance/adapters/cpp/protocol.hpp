// Shared by the C++ adapters.
#pragma once
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

using Numbers = std::vector<double>;

// Takes the operation and its numbers, and returns none if it does not have that operation.
using Form = Numbers (*)(const std::string&, const double*);

// The first form is the plain call; any others are calls in place.
inline int serve(std::initializer_list<Form> forms) {
    std::ios::sync_with_stdio(false);
    for (std::string line, name, word; std::getline(std::cin, line);) {
        std::istringstream words(line);
        Numbers numbers;
        words >> name;
        while (words >> word) numbers.push_back(std::strtod(word.c_str(), nullptr));
        bool answered = false;
        for (Form form : forms) {
            const Numbers reply = form(name, numbers.data());
            if (reply.empty()) continue;
            std::fputs(answered ? " |" : "=", stdout);
            for (double number : reply) std::printf(" %.17g", number);
            answered = true;
        }
        std::puts(answered ? "" : "= unsupported");
    }
    return 0;
}
