/* The checks of `lcdbus doctor`. Each fills in a finding. */
#ifndef DOCTOR_CHECKS_H
#define DOCTOR_CHECKS_H

#include "host/cli/doctor/experiments.h"
#include "host/cli/doctor/finding.h"

/* Leaves the probe on a chip that works, or else explains why none does. */
void doctor_check_status(struct probe *probe, struct finding *finding);

/* These need a chip that works. */
void doctor_check_id(struct probe *probe, struct finding *finding);
void doctor_check_ram(struct probe *probe, struct finding *finding);
void doctor_check_reset(struct probe *probe, struct finding *finding);
void doctor_check_selects(struct probe *probe, struct finding *finding);

#endif
