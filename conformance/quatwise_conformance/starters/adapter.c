// A Quatwise adapter. Replace the body of multiply with a call into your library, and
// convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Your library's own type, such as float. Pass it these pointers, so that in place is in place.
typedef double scalar;

static void multiply(const scalar *q, const scalar *p, scalar *out) {
    const scalar result[4] = {
        q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
        q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
        q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
        q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
    };
    memcpy(out, result, sizeof result);
}

int main(void) {
    char line[1024];
    while (fgets(line, sizeof line, stdin)) {
        scalar n[16] = {0}, out[9];
        char *name = strtok(line, " \n"), *word;
        for (int i = 0; i < 16 && (word = strtok(NULL, " \n")); i++) n[i] = (scalar)atof(word);
        if (name && !strcmp(name, "multiply")) {
            multiply(n, n + 4, out);
            printf("= %.17g %.17g %.17g %.17g", out[0], out[1], out[2], out[3]);
            // Each further form of the call follows a |. Here the output is q itself, and then p.
            // If your library forbids that, take this loop out.
            for (int operand = 0; operand < 2; operand++) {
                memcpy(out, n, 8 * sizeof *n);
                scalar *over = out + 4 * operand;
                multiply(out, out + 4, over);
                printf(" | %.17g %.17g %.17g %.17g", over[0], over[1], over[2], over[3]);
            }
            puts("");
        } else {
            puts("= unsupported");
        }
    }
    return 0;
}
