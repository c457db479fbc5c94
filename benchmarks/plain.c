/* The model in plain C, straight from its rules: the baseline for the compiled engine.
   Arguments: size, neighbours, r, w, delta, runs, max steps.
   Prints: rho, its standard error, updates, seconds. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    int k;
    double r, w, delta;
    const int *neighbors; /* k entries for each site */
    unsigned char *cooperates;
} Game;

static double next_random(void) { /* xorshift64* */
    static uint64_t x = 88172645463325252u;
    x ^= x >> 12;
    x ^= x << 25;
    x ^= x >> 27;
    return (double)((x * 2685821657736338717u) >> 11) / 9007199254740992.0;
}

static inline int contributors(const Game *game, int k, int organizer) {
    int count = game->cooperates[organizer];
    for (int side = 0; side < k; side++)
        count += game->cooperates[game->neighbors[k * organizer + side]];
    return count;
}

static inline double fitness(const Game *game, int k, int player) {
    int next_door = 0;
    for (int side = 0; side < k; side++)
        next_door += contributors(game, k, game->neighbors[k * player + side]);
    double shares = game->w * contributors(game, k, player) + (1 - game->w) / k * next_door;
    return exp(game->delta * (game->r * shares / (k + 1) - game->cooperates[player]));
}

/* Returns the change in the number of cooperators. */
static int update(Game *game, int player) {
    int k = game->k, was = game->cooperates[player];
    double weight[2] = {0, 0};
    weight[was] = game->w * fitness(game, k, player);
    for (int side = 0; side < k; side++) {
        int neighbor = game->neighbors[k * player + side];
        weight[game->cooperates[neighbor]] += (1 - game->w) / k * fitness(game, k, neighbor);
    }
    game->cooperates[player] = next_random() * (weight[0] + weight[1]) < weight[1];
    return game->cooperates[player] - was;
}

static int *torus(int size, int k) {
    int *table = malloc(sizeof(int) * size * size * k), *entry = table;
    for (int site = 0; site < size * size; site++)
        for (int down = -1; down <= 1; down++)
            for (int right = -1; right <= 1; right++)
                if ((down || right) && (k == 8 || !down || !right))
                    *entry++ = (site / size + down + size) % size * size + (site + right + size) % size;
    return table;
}

int main(int count, char **argument) {
    if (count != 8) return 2;
    int size = atoi(argument[1]), k = atoi(argument[2]), sites = size * size;
    Game game = {k, atof(argument[3]), atof(argument[4]), atof(argument[5]), torus(size, k), malloc(sites)};
    long runs = atol(argument[6]), limit = atol(argument[7]) * sites, updates = 0;
    double total = 0, total_squared = 0;

    clock_t began = clock();
    for (long run = 0; run < runs; run++) {
        int cooperators = 0;
        for (int site = 0; site < sites; site++) {
            game.cooperates[site] = next_random() < 0.5;
            cooperators += game.cooperates[site];
        }
        for (long end = updates + limit; updates < end && cooperators % sites; updates++)
            cooperators += update(&game, (int)(next_random() * sites));
        total += (double)cooperators / sites;
        total_squared += pow((double)cooperators / sites, 2);
    }
    double seconds = (double)(clock() - began) / CLOCKS_PER_SEC, rho = total / runs;
    printf("%g %g %ld %g\n", rho, sqrt(fabs(total_squared / runs - rho * rho) / runs), updates, seconds);
    return 0;
}
