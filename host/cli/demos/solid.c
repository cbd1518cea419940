/* A shaded icosahedron that tumbles above a moving floor. */
#include <math.h>

#include "demos.h"

enum {
    CORNERS = 12
};
#define GOLDEN_RATIO 1.618033988749895
#define EYE_DISTANCE 7.0

struct point {
    double x, y, z;
};

/* The corners are those of three golden rectangles, and neighbours are 2 apart. */
static struct point corner(int index)
{
    double sides[3] = {0, index & 1 ? 1 : -1, index & 2 ? GOLDEN_RATIO : -GOLDEN_RATIO};
    int first = index / 4;
    return (struct point){sides[first], sides[(first + 1) % 3], sides[(first + 2) % 3]};
}

static bool are_neighbours(struct point a, struct point b)
{
    return hypot(hypot(a.x - b.x, a.y - b.y), a.z - b.z) < 2.1;
}

static void rotate(double *a, double *b, double angle)
{
    double turned = *a * cos(angle) - *b * sin(angle);
    *b = *a * sin(angle) + *b * cos(angle);
    *a = turned;
}

static struct point project(const struct stage *stage, struct point point)
{
    double zoom =
        fmin(stage->height, stage->width * 0.75) * 0.235 * EYE_DISTANCE / (EYE_DISTANCE - point.z);
    return (struct point){stage->width * (0.5 + 0.2 * sin(stage_phase(stage))) + point.x * zoom,
                          stage->height * 0.49 + point.y * zoom, 0};
}

static double side_of(struct point from, struct point to, double x, double y)
{
    return (to.x - from.x) * (y - from.y) - (to.y - from.y) * (x - from.x);
}

static void fill_triangle(struct stage *stage, struct point a, struct point b, struct point c,
                          double darkness)
{
    double sense = side_of(a, b, c.x, c.y);
    for (int y = (int)fmin(a.y, fmin(b.y, c.y)); y < fmax(a.y, fmax(b.y, c.y)); y++) {
        for (int x = (int)fmin(a.x, fmin(b.x, c.x)); x < fmax(a.x, fmax(b.x, c.x)); x++) {
            if (sense * side_of(a, b, x + 0.5, y + 0.5) > 0 &&
                sense * side_of(b, c, x + 0.5, y + 0.5) > 0 &&
                sense * side_of(c, a, x + 0.5, y + 0.5) > 0) {
                stage_shade(stage, x, y, darkness);
            }
        }
    }
}

static void draw_face(struct stage *stage, struct point a, struct point b, struct point c,
                      bool as_edges)
{
    /* On a regular solid, a face's centre is also its normal. */
    struct point centre = {(a.x + b.x + c.x) / 3, (a.y + b.y + c.y) / 3, (a.z + b.z + c.z) / 3};
    double length = hypot(hypot(centre.x, centre.y), centre.z);
    if (centre.z * EYE_DISTANCE <= length * length) {
        return; /* it faces away */
    }
    double lit = (-0.55 * centre.x - 0.6 * centre.y + 0.58 * centre.z) / length;
    a = project(stage, a), b = project(stage, b), c = project(stage, c);
    if (as_edges) {
        stage_line(stage, a.x, a.y, b.x, b.y, 1);
        stage_line(stage, b.x, b.y, c.x, c.y, 1);
        stage_line(stage, c.x, c.y, a.x, a.y, 1);
    } else {
        fill_triangle(stage, a, b, c, 0.4 - 0.44 * lit);
    }
}

static void draw_faces(struct stage *stage, const struct point *corners, bool as_edges)
{
    for (int i = 0; i < CORNERS; i++) {
        for (int j = 0; j < i; j++) {
            for (int k = 0; k < j && are_neighbours(corners[i], corners[j]); k++) {
                if (are_neighbours(corners[i], corners[k]) &&
                    are_neighbours(corners[j], corners[k])) {
                    draw_face(stage, corners[i], corners[j], corners[k], as_edges);
                }
            }
        }
    }
}

static void draw_floor(struct stage *stage)
{
    double horizon = stage->height * 0.5;
    double depth = stage->height - horizon;
    double middle = stage->width / 2.0;
    for (int rail = -stage->width / 32; rail <= stage->width / 32; rail++) {
        stage_line(stage, middle + rail * 16, horizon + depth / 3, middle + rail * 48,
                   stage->height, 1);
    }
    for (int sleeper = 2; sleeper <= 3; sleeper++) {
        double y = horizon + depth / (sleeper - fmod(stage->seconds, 1));
        stage_line(stage, 0, y, stage->width, y, 1);
    }
    stage_line(stage, 0, horizon + depth / 3, stage->width, horizon + depth / 3, 1);
}

void demo_solid(struct stage *stage)
{
    double phase = stage_phase(stage);
    struct point corners[CORNERS];
    for (int i = 0; i < CORNERS; i++) {
        struct point *point = &corners[i];
        *point = corner(i);
        rotate(&point->x, &point->z, phase / 2); /* half a turn brings it back to the same shape */
        rotate(&point->y, &point->z, 0.3 + 0.5 * sin(phase));
        rotate(&point->x, &point->y, 0.35 * cos(phase));
    }
    stage_clear(stage);
    draw_floor(stage);
    draw_faces(stage, corners, false);
    draw_faces(stage, corners, true);
}
