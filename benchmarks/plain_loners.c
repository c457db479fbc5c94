/* The loners' game in plain C, straight from its rules: the baseline for a compiled game.
   Payoffs are summed and w_R is 0. An update in which nothing could change computes no payoff.
   Arguments: 1 for Fermi or 0 for death-birth, r, sigma, delta, runs, steps, and the side of a von
   Neumann lattice. With a side of 0 it reads a network, in the same form as plain_network.c does.
   A run ends after the step in which one kind takes over, as the fast engine's runs do.
   Prints: the last share of cooperators, updates, seconds. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { DEFECTOR, COOPERATOR, LONER };

typedef struct {
    int sites;
    int *first, *neighbors; /* site i's neighbours start at neighbors[first[i]] */
    unsigned char *kind;
    double r, sigma, delta;
} Game;

/* The functions take `k`, which is 4 on the lattice and 0 on a network, and are always inlined. The
   compiler thus makes a version for the lattice in which the loops are unrolled. */
#define INLINE static inline __attribute__((always_inline))

INLINE double next_random(void) { /* xorshift64* */
    static uint64_t x = 88172645463325252u;
    x ^= x >> 12;
    x ^= x << 25;
    x ^= x >> 27;
    return (double)(int64_t)((x * 2685821657736338717u) >> 11) / 9007199254740992.0;
}

INLINE int degree(const Game *game, int k, int site) {
    return k ? k : game->first[site + 1] - game->first[site];
}

INLINE int neighbor(const Game *game, int k, int site, int index) {
    return game->neighbors[(k ? k * site : game->first[site]) + index];
}

INLINE double earnings(const Game *game, int k, int me, int organizer) {
    int cooperators = game->kind[organizer] == COOPERATOR, players = game->kind[organizer] != LONER;
    for (int index = 0; index < degree(game, k, organizer); index++) {
        int kind = game->kind[neighbor(game, k, organizer, index)];
        cooperators += kind == COOPERATOR;
        players += kind != LONER;
    }
    return players == 1 ? game->sigma : game->r * cooperators / players - (me == COOPERATOR);
}

INLINE double payoff(const Game *game, int k, int site) {
    int me = game->kind[site];
    if (me == LONER) return game->sigma * (degree(game, k, site) + 1);
    double total = earnings(game, k, me, site);
    for (int index = 0; index < degree(game, k, site); index++)
        total += earnings(game, k, me, neighbor(game, k, site, index));
    return total;
}

INLINE void fermi(Game *game, int k, int site) {
    int other = neighbor(game, k, site, (int)(next_random() * degree(game, k, site)));
    if (game->kind[other] == game->kind[site]) return;
    double odds_against = exp(game->delta * (payoff(game, k, site) - payoff(game, k, other)));
    if (next_random() * (1 + odds_against) < 1) game->kind[site] = game->kind[other];
}

INLINE void death_birth(Game *game, int k, int site) {
    int is_mixed = 0;
    for (int index = 0; index < degree(game, k, site); index++)
        is_mixed |= game->kind[neighbor(game, k, site, index)] != game->kind[site];
    if (!is_mixed) return;
    double weight[3] = {0, 0, 0};
    for (int index = 0; index < degree(game, k, site); index++) {
        int other = neighbor(game, k, site, index);
        weight[game->kind[other]] += exp(game->delta * payoff(game, k, other));
    }
    double draw = next_random() * (weight[0] + weight[1] + weight[2]);
    game->kind[site] = (draw >= weight[0]) + (draw >= weight[0] + weight[1]);
}

INLINE void play(Game *game, int k, int is_fermi, long updates) {
    for (long update = 0; update < updates; update++) {
        int site = (int)(next_random() * game->sites);
        if (is_fermi) fermi(game, k, site);
        else death_birth(game, k, site);
    }
}

static int is_uniform(const Game *game) {
    for (int site = 1; site < game->sites; site++)
        if (game->kind[site] != game->kind[0]) return 0;
    return 1;
}

static void make_torus(Game *game, int side) {
    game->sites = side * side;
    int *entry = game->neighbors = malloc(sizeof(int) * 4 * game->sites);
    for (int row = 0; row < side; row++)
        for (int column = 0; column < side; column++) {
            *entry++ = (row + side - 1) % side * side + column;
            *entry++ = (row + 1) % side * side + column;
            *entry++ = row * side + (column + side - 1) % side;
            *entry++ = row * side + (column + 1) % side;
        }
}

static void read_network(Game *game) {
    if (scanf("%d", &game->sites) != 1) exit(2);
    game->first = calloc(game->sites + 1, sizeof(int));
    for (int site = 0, count; site < game->sites; site++) {
        if (scanf("%d", &count) != 1) exit(2);
        game->first[site + 1] = game->first[site] + count;
        game->neighbors = realloc(game->neighbors, sizeof(int) * game->first[site + 1]);
        for (int at = game->first[site]; at < game->first[site + 1]; at++)
            if (scanf("%d", &game->neighbors[at]) != 1) exit(2);
    }
}

int main(int count, char **argument) {
    if (count != 8) return 2;
    Game game = {.r = atof(argument[2]), .sigma = atof(argument[3]), .delta = atof(argument[4])};
    int is_fermi = atoi(argument[1]), side = atoi(argument[7]), cooperators = 0;
    if (side) make_torus(&game, side);
    else read_network(&game);
    game.kind = malloc(game.sites);

    long runs = atol(argument[5]), steps = atol(argument[6]), updates = 0;
    clock_t began = clock();
    for (long run = 0; run < runs; run++) {
        for (int site = 0; site < game.sites; site++) game.kind[site] = (int)(next_random() * 3);
        for (long step = 0; step < steps && !is_uniform(&game); step++) {
            if (side) play(&game, 4, is_fermi, game.sites);
            else play(&game, 0, is_fermi, game.sites);
            updates += game.sites;
        }
    }
    double seconds = (double)(clock() - began) / CLOCKS_PER_SEC;
    for (int site = 0; site < game.sites; site++) cooperators += game.kind[site] == COOPERATOR;
    printf("%g %ld %g\n", (double)cooperators / game.sites, updates, seconds);
    return 0;
}
