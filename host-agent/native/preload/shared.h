// The page that the library and the agent both map. shared-page.ts has the same layout.
#pragma once
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))
#define MOST_FUNCTIONS 4096
#define PROGRAM_BUCKETS 1024
#define LOG_WORDS (1 << 19)

enum { REPORTED = 1, RECORDED = 2 };
enum { NEVER, ALWAYS, IF_OFFSET, WITH_ARRAY };

// How a recorded call is logged without the agent. Its array has `bytes` times the argument `counter`, if that is one.
typedef struct { uint8_t when, arguments, pointer, counter; uint32_t bytes; } Rule;

typedef struct {
  // The program's clock, in nanoseconds of CLOCK_MONOTONIC: it showed `shown` at the real time `real`, and last said `last`.
  volatile double rate;
  volatile int64_t real, shown, last;
  // Until the agent sets it, the clock is the real one.
  volatile int64_t is_clock_set;
  // A call of each function that is REPORTED goes to the agent, and so does a draw with such a program.
  volatile uint8_t gates[MOST_FUNCTIONS];
  volatile uint8_t programs[PROGRAM_BUCKETS];
  Rule rules[MOST_FUNCTIONS];
  // The calls that were recorded since the last event. The agent reads them while the program runs, or after it has crashed.
  int64_t logged, log[LOG_WORDS];
} Shared;

// Null until the first GL call, and in a process that has no agent.
extern Shared *shared;
extern volatile int frozen_readings;
