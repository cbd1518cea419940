/* The steps of the model-based test. Each makes a few calls, and has the reference follow them. */
#ifndef STATE_STEPS_H
#define STATE_STEPS_H

#include "tests/support/state_run.h"

/* Fills in run->taken_values, which hold for any run on that panel. The run is then spent. */
void learn_controls(struct run *run);

/* The seed picks the step and all its arguments, so that one can be left out of a run without
 * changing the others. */
void take_step(struct run *run, uint32_t seed);

#endif
