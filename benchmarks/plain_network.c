/* The game on any network in plain C, with equal shares and w_R = 0: the baseline for the compiled
   engine. A payoff is worked out when it is needed, and a choice that cannot matter is skipped.
   Arguments: fermi (0 or 1), summed (0 or 1), r, delta, runs, max steps.
   Input: the number of nodes, then for each its degree and its neighbours.
   Prints: the mean share at the end, updates, seconds. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int *offset, *neighbor, is_summed;
static unsigned char *cooperates;
static double synergy, delta;

static inline double next_random(void) { /* xorshift64* */
    static uint64_t x = 88172645463325252u;
    x ^= x >> 12;
    x ^= x << 25;
    x ^= x >> 27;
    return (double)(int64_t)((x * 2685821657736338717u) >> 11) / 9007199254740992.0;
}

#define EACH_NEIGHBOR(at, node) for (int at = offset[node]; at < offset[node + 1]; at++)
#define GROUP_SIZE(node) (offset[node + 1] - offset[node] + 1)

static inline int contributors(int organizer) {
    int count = cooperates[organizer];
    EACH_NEIGHBOR(at, organizer) count += cooperates[neighbor[at]];
    return count;
}

static inline double payoff(int player) {
    double shares = (double)contributors(player) / GROUP_SIZE(player);
    EACH_NEIGHBOR(at, player) shares += (double)contributors(neighbor[at]) / GROUP_SIZE(neighbor[at]);
    double sum = synergy * shares - cooperates[player] * GROUP_SIZE(player);
    return is_summed ? sum : sum / GROUP_SIZE(player);
}

static inline int switches_by_death_birth(int player) {
    if (contributors(player) == cooperates[player] * GROUP_SIZE(player)) return 0;
    double all = 0, opposed = 0;
    EACH_NEIGHBOR(at, player) {
        double fitness = exp(delta * payoff(neighbor[at]));
        all += fitness;
        opposed += fitness * (cooperates[neighbor[at]] ^ cooperates[player]);
    }
    return next_random() * all < opposed;
}

static inline int switches_by_fermi(int player) {
    int other = neighbor[offset[player] + (int)(next_random() * (GROUP_SIZE(player) - 1))];
    if (cooperates[other] == cooperates[player]) return 0;
    return next_random() * (1 + exp(delta * (payoff(player) - payoff(other)))) < 1;
}

static int read_number(void) {
    int number;
    if (scanf("%d", &number) != 1) exit(2);
    return number;
}

int main(int count, char **argument) {
    if (count != 7) return 2;
    int is_fermi = atoi(argument[1]), nodes = read_number();
    is_summed = atoi(argument[2]), synergy = atof(argument[3]), delta = atof(argument[4]);
    long runs = atol(argument[5]), limit = atol(argument[6]) * nodes, updates = 0;
    offset = calloc(nodes + 1, sizeof(int)), cooperates = malloc(nodes);
    for (int node = 0, room = 0; node < nodes; node++) {
        offset[node + 1] = offset[node] + read_number();
        if (offset[node + 1] > room) neighbor = realloc(neighbor, sizeof(int) * (room = 2 * offset[node + 1]));
        EACH_NEIGHBOR(at, node) neighbor[at] = read_number();
    }

    double total = 0;
    clock_t began = clock();
    for (long run = 0; run < runs; run++) {
        int cooperators = 0;
        for (int node = 0; node < nodes; node++) cooperators += cooperates[node] = next_random() < 0.5;
        for (long end = updates + limit; updates < end && 0 < cooperators && cooperators < nodes; updates++) {
            int player = (int)(next_random() * nodes);
            if (is_fermi ? switches_by_fermi(player) : switches_by_death_birth(player))
                cooperators += (cooperates[player] ^= 1) ? 1 : -1;
        }
        total += (double)cooperators / nodes;
    }
    printf("%g %ld %g\n", total / runs, updates, (double)(clock() - began) / CLOCKS_PER_SEC);
    return 0;
}
