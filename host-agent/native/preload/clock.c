// The time that the program sees. It leaves out the time for which it is held, and can be slowed or frozen.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include "shared.h"

#define SECOND 1000000000LL
// A loop that waits for the time would never end under a frozen clock. After so many looks in one frame, it moves.
#define MOST_FROZEN_READINGS 200000

volatile int frozen_readings;

// These time their own waits, which a frozen clock would make endless.
static const char *const SYSTEM[] = {"_dri", "libGL", "libEGL", "gallium", "LLVM", "nvidia", "libxcb", "libX11",
                                     "libdrm", "wayland", "libpulse", "libasound", "pipewire", "libdbus"};

static int is_programs(void *caller) {
  static __thread struct { void *caller; int answer; } seen[16];
  int slot = ((uintptr_t)caller >> 2) % 16;
  if (seen[slot].caller != caller) {
    Dl_info info;
    const char *path = dladdr(caller, &info) && info.dli_fname ? info.dli_fname : "";
    const char *name = strrchr(path, '/') ? strrchr(path, '/') : path;
    seen[slot].caller = caller;
    seen[slot].answer = 1;
    for (unsigned i = 0; i < sizeof SYSTEM / sizeof *SYSTEM; i++)
      if (strstr(name, SYSTEM[i])) seen[slot].answer = 0;
  }
  return seen[slot].answer;
}

static int real_time(clockid_t clock, struct timespec *time) {
  static int (*real)(clockid_t, struct timespec *);
  if (!real) real = dlsym(RTLD_NEXT, "clock_gettime");
  return real(clock, time);
}

static int64_t real_now(clockid_t clock) {
  struct timespec time;
  real_time(clock, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

static int shown_time(clockid_t clock, struct timespec *time, void *caller) {
  // How far each clock is from the monotonic one. Measured once, so that a frozen clock repeats itself exactly.
  static int64_t epochs[CLOCK_BOOTTIME + 1];
  Shared *page = shared;
  int is_wall = clock >= 0 && clock <= CLOCK_BOOTTIME && clock != CLOCK_PROCESS_CPUTIME_ID && clock != CLOCK_THREAD_CPUTIME_ID;
  if (!page || !is_wall || !is_programs(caller)) return real_time(clock, time);
  int64_t now = real_now(CLOCK_MONOTONIC);
  if (clock != CLOCK_MONOTONIC && !epochs[clock]) epochs[clock] = real_now(clock) - now;
  if (page->is_clock_set) now = page->rate > 0 ? page->shown + (int64_t)((now - page->real) * page->rate) : page->last;
  if (page->is_clock_set && page->rate == 0 && ++frozen_readings > MOST_FROZEN_READINGS) now += 10000;
  if (now > page->last) page->last = now;
  now = page->last + epochs[clock];
  *time = (struct timespec){now / SECOND, now % SECOND};
  return 0;
}

EXPORT int clock_gettime(clockid_t clock, struct timespec *time) {
  return shown_time(clock, time, __builtin_return_address(0));
}

EXPORT int gettimeofday(struct timeval *restrict time, void *restrict zone) {
  struct timespec now;
  int status = shown_time(CLOCK_REALTIME, &now, __builtin_return_address(0));
  *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  if (zone) memset(zone, 0, sizeof(struct timezone));
  return status;
}
