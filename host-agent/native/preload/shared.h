// The page that the library and the agent both map. shared-page.ts has the same layout.
#pragma once
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))
#define MOST_FUNCTIONS 4096
#define PROGRAM_BUCKETS 1024

typedef struct {
  // The program's clock, in nanoseconds of CLOCK_MONOTONIC: it showed `shown` at the real time `real`, and last said `last`.
  volatile double rate;
  volatile int64_t real, shown, last;
  // Until the agent sets it, the clock is the real one.
  volatile int64_t is_clock_set;
  // A call of each function that is set here goes to the agent, and so does a draw with such a program.
  volatile uint8_t gates[MOST_FUNCTIONS];
  volatile uint8_t programs[PROGRAM_BUCKETS];
} Shared;

// Null until the first GL call, and in a process that has no agent.
extern Shared *shared;
extern volatile int frozen_readings;
