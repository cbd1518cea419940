/* Random sequences of the public calls on every built-in panel, against a simple reference. A run
 * that fails is cut down to the steps that it needs, and printed.
 *
 *   MODEL_RUNS   runs for each panel
 *   MODEL_SEED   the first run's seed
 *   MODEL_PANEL  only this panel, which may be a file
 */
#include "tests/support/state_steps.h"
#include "tests/support/testing.h"

enum {
    USUAL_RUNS = 1,
    STEPS = 30,
    MOST_PANELS = 64,
    /* Of a failure's text: what must stay the same while steps are left out. */
    KIND_BYTES = 18
};

struct trial {
    const char *panel;
    uint32_t seed;
    uint32_t left_out; /* a bit for each step */
    struct run learner;
    struct run run;
};

static uint32_t number_from(const char *variable, uint32_t usual)
{
    const char *text = getenv(variable);
    return text != NULL ? (uint32_t)strtoul(text, NULL, 0) : usual;
}

/* Returns the log. After a failure, the steps that were not reached are left out. */
static char *play(struct trial *trial)
{
    struct run *run = &trial->run;
    run_begin(run, trial->panel, trial->seed);
    memcpy(run->taken_values, trial->learner.taken_values, sizeof run->taken_values);
    const uint32_t first_seed = run_random(run, UINT32_MAX);
    for (uint32_t step = 0; step < STEPS; step++) {
        trial->left_out |= (uint32_t)(run->failure[0] != '\0') << step;
        if (!(trial->left_out >> step & 1)) {
            take_step(run, first_seed + step);
        }
    }
    run_settle(run);
    return run_end(run);
}

static void cut_down(struct trial *trial)
{
    char kind[KIND_BYTES];
    memcpy(kind, trial->run.failure, sizeof kind);
    for (uint32_t step = 0; step < STEPS; step++) {
        const uint32_t needed = trial->left_out;
        trial->left_out |= 1U << step;
        if (trial->left_out != needed) {
            free(play(trial));
            trial->left_out =
                memcmp(kind, trial->run.failure, sizeof kind) ? needed : trial->left_out;
        }
    }
}

static void agrees_with_the_reference(void **state)
{
    struct trial trial = {.panel = *state, .seed = number_from("MODEL_SEED", 1)};
    run_begin(&trial.learner, trial.panel, 0);
    learn_controls(&trial.learner);
    free(run_end(&trial.learner));
    uint32_t failures = 0;
    for (uint32_t left = number_from("MODEL_RUNS", USUAL_RUNS); left > 0; left--, trial.seed++) {
        trial.left_out = 0;
        free(play(&trial));
        if (trial.run.failure[0] != '\0') {
            cut_down(&trial);
            char *log = play(&trial);
            fprintf(stderr, "MODEL_PANEL=%s MODEL_SEED=%u MODEL_RUNS=1\n%s  %s\n", trial.panel,
                    trial.seed, log, trial.run.failure);
            free(log);
            failures++;
        }
    }
    assert_int_equal(failures, 0);
}

int main(void)
{
    struct CMUnitTest tests[MOST_PANELS];
    const char *only = getenv("MODEL_PANEL");
    size_t count = 0;
    for (; count < (only != NULL ? 1 : MOST_PANELS) && lcdbus_panel_name(count) != NULL; count++) {
        const char *panel = only != NULL ? only : lcdbus_panel_name(count);
        tests[count] = (struct CMUnitTest){
            .name = panel, .test_func = agrees_with_the_reference, .initial_state = (void *)panel};
    }
    return _cmocka_run_group_tests("state_model", tests, count, NULL, NULL);
}
