// Preloaded into a native program. It forwards GL calls, counts frames and draws, and tells the agent of the calls that
// the shared page names. Until the agent lets such a call return, it obeys the agent on the program's own thread.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include "shared.h"

// These and the two structs below are as in program-line.ts.
#define MOST_ARGUMENTS 18
#define NO_FUNCTION -1
enum { CALL, CALL_QUIETLY, CALL_ORIGINAL, READ, WRITE, RESERVE, MEASURE, RETURN };
enum { PLAIN, DRAW, BEGIN, END, LIST, FRAME_END, USE_PROGRAM, MAKE_CURRENT };

typedef union { intptr_t i; float f; double d; } Word;
typedef struct { int64_t id, process, context, frame, draw, caller, thread, is_wanted; Word arguments[MOST_ARGUMENTS]; } Event;
typedef struct { int64_t operation, first, second; Word arguments[MOST_ARGUMENTS]; } Order;
typedef struct { const char *name; void *wrapper; intptr_t (*invoke)(void *, const Word *); int kind; } Function;

#define FAST __thread __attribute__((tls_model("initial-exec")))
#define SLOW static __attribute__((noinline))
#define CALLER __builtin_return_address(0)
#define IS_OPEN(id) __builtin_expect(real[id] && !gates[id] && !reports_all, 1)

Shared *shared;
static const uint8_t NO_GATES[MOST_FUNCTIONS];
static const volatile uint8_t *gates = NO_GATES;
static void *real[MOST_FUNCTIONS];
static int line = -1;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static int64_t frame, draws;
// `is_quiet` is set inside glBegin and glNewList, where no other call can be made.
static FAST int is_inside, is_quiet, reports_all, program;
static FAST intptr_t known_context;

static intptr_t enter(int id, Word *arguments, void *caller);
#include "wrappers.h"

static int id_of(const char *name) {
  if (name[0] != 'g' && name[0] != 'e') return NO_FUNCTION;
  for (int low = 0, high = function_count; low < high;) {
    int middle = (low + high) / 2, order = strcmp(name, functions[middle].name);
    if (order == 0) return middle;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return NO_FUNCTION;
}

// ---- Finding the driver's functions, however the program does.

typedef void *(*Finder)(const char *);
enum { EGL, GLX };
static Finder finders[2];
static const char *const FINDER_NAMES[] = {"eglGetProcAddress", "glXGetProcAddressARB"};
static const char *const LIBRARIES[] = {"libEGL.so.1", "libGLX.so.0", "libGL.so.1", "libOpenGL.so.0", "libGLESv2.so.2"};

static void *(*real_dlsym(void))(void *, const char *) {
  static void *found;
  static const char *const VERSIONS[] = {"GLIBC_2.34", "GLIBC_2.17", "GLIBC_2.2.5"};
  for (int i = 0; !found && i < 3; i++) found = dlvsym(RTLD_NEXT, "dlsym", VERSIONS[i]);
  return found;
}

// A library that was opened with RTLD_LOCAL is not among the next ones.
SLOW void *exported(const char *name) {
  void *volatile found = real_dlsym()(RTLD_NEXT, name);
  for (unsigned i = 0; !found && i < sizeof LIBRARIES / sizeof *LIBRARIES; i++) {
    void *library = dlopen(LIBRARIES[i], RTLD_LAZY | RTLD_NOLOAD);
    if (library) found = real_dlsym()(library, name);
  }
  return found;
}

static Finder finder(int system) {
  return finders[system] ? finders[system] : (finders[system] = exported(FINDER_NAMES[system]));
}

static void *resolved(int id) {
  const char *name = functions[id].name;
  if (!real[id]) real[id] = exported(name);
  if (!real[id] && strncmp(name, "glX", 3) && finder(EGL)) real[id] = finder(EGL)(name);
  if (!real[id] && name[0] != 'e' && finder(GLX)) real[id] = finder(GLX)(name);
  return real[id];
}

EXPORT void *eglGetProcAddress(const char *name);
EXPORT void *glXGetProcAddressARB(const char *name);

static void *in_place_of(const char *name, void *found) {
  int id = id_of(name);
  if (!found || is_inside) return found;
  if (!strcmp(name, FINDER_NAMES[EGL])) return (void *)eglGetProcAddress;
  if (!strncmp(name, "glXGetProcAddress", 17)) return (void *)glXGetProcAddressARB;
  return id == NO_FUNCTION ? found : functions[id].wrapper;
}

static void *find(int system, const char *name) {
  is_inside++;
  void *found = finder(system) ? finder(system)(name) : NULL;
  is_inside--;
  return in_place_of(name, found);
}

void *eglGetProcAddress(const char *name) { return find(EGL, name); }
void *glXGetProcAddressARB(const char *name) { return find(GLX, name); }
EXPORT void *glXGetProcAddress(const char *name) { return find(GLX, name); }

EXPORT void *dlsym(void *library, const char *name) {
  int is_ours = id_of(name) != NO_FUNCTION || strstr(name, "GetProcAddress");
  // As a tail call, so that RTLD_NEXT still counts from the caller.
  if (!is_ours || library == RTLD_NEXT) return real_dlsym()(library, name);
  void *found = real_dlsym()(library, name);
  int id = id_of(name);
  if (id == NO_FUNCTION || !found) return in_place_of(name, found);
  // The program may be asking whether GL is there at all.
  if (found == functions[id].wrapper) return exported(name) ? found : NULL;
  if (!real[id]) real[id] = found;
  return in_place_of(name, found);
}

// ---- Talking to the agent.

static void go_on_alone(void) {
  if (line >= 0) close(line);
  line = -1;
  gates = NO_GATES;
  reports_all = 0;
  if (shared && shared->rate != 1) shared = NULL;
}

static void forget_parent(void) {
  shared = NULL;
  go_on_alone();
}

static int transfer(void *bytes, size_t size, int is_sending) {
  while (size > 0 && line >= 0) {
    ssize_t done = is_sending ? send(line, bytes, size, MSG_NOSIGNAL) : recv(line, bytes, size, MSG_WAITALL);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) go_on_alone();
    else bytes = (char *)bytes + done, size -= done;
  }
  return line >= 0;
}

static intptr_t invoke(int id, const Word *arguments) {
  return resolved(id) ? functions[id].invoke(real[id], arguments) : 0;
}

static intptr_t current_context(void) {
  static const char *const GETTERS[] = {"eglGetCurrentContext", "glXGetCurrentContext"};
  static __thread int system;
  for (int tries = 0; tries < 2; tries++, system = !system) {
    intptr_t context = invoke(id_of(GETTERS[system]), NULL);
    if (context) return context;
  }
  return 0;
}

// False if the agent must see the call itself. No program's memory has an address as low as an offset here.
static int log_call(int id, const Word *arguments, void *caller) {
  Rule rule = shared->rules[id];
  void *pointer = (void *)arguments[rule.pointer].i;
  int64_t count = rule.counter < MOST_ARGUMENTS ? arguments[rule.counter].i : 1;
  // Only a count of bytes may have 64 bits. A register holds rubbish above any other.
  int64_t bytes = rule.when == WITH_ARRAY && pointer ? (rule.bytes == 1 ? count : (int32_t)count) * rule.bytes : 0;
  if (rule.when == NEVER || bytes < 0 || bytes > 1 << 16 || (rule.when == IF_OFFSET && (uintptr_t)pointer >= 1 << 16)) return 0;
  if (!known_context) known_context = current_context();
  size_t words = 4 + rule.arguments + (bytes + 7) / 8;
  pthread_mutex_lock(&turn);
  int has_room = shared->logged + words <= LOG_WORDS;
  if (has_room) {
    Word *entry = (Word *)shared->log + shared->logged;
    entry[0].i = id, entry[1].i = known_context, entry[2].i = (intptr_t)caller, entry[3].i = bytes;
    memcpy(entry + 4, arguments, rule.arguments * sizeof(Word));
    memcpy(entry + 4 + rule.arguments, pointer, bytes);
    __atomic_store_n(&shared->logged, shared->logged + words, __ATOMIC_RELEASE);
  }
  pthread_mutex_unlock(&turn);
  return has_room;
}

// Returns what the call is to return. If the agent goes before it has had the call made, it is made here.
static intptr_t report(int id, Word *arguments, int64_t draw, void *caller, int is_wanted) {
  static void *scratch;
  int has_run = id == NO_FUNCTION;
  intptr_t result = 0;
  Order order;
  Event event = {id, getpid(), current_context(), frame, draw, (intptr_t)caller, (intptr_t)&program, is_wanted, {{0}}};
  if (arguments) memcpy(event.arguments, arguments, sizeof event.arguments);
  pthread_mutex_lock(&turn);
  transfer(&event, sizeof event, 1);
  while (transfer(&order, sizeof order, 0) && order.operation != RETURN) {
    int64_t answer = 0;
    void *address = (void *)order.first;
    switch (order.operation) {
      case CALL_QUIETLY: invoke(order.first, order.arguments); continue;
      case READ: transfer(address, order.second, 1); continue;
      case WRITE: transfer(address, order.second, 0); continue;
      case CALL: answer = invoke(order.first, order.arguments); break;
      case CALL_ORIGINAL: answer = result = invoke(order.first, order.arguments), has_run = 1; break;
      case RESERVE: answer = (intptr_t)(scratch = realloc(scratch, order.first)); break;
      case MEASURE: answer = strlen(address); break;
    }
    transfer(&answer, sizeof answer, 1);
  }
  if (line >= 0) result = order.first, reports_all = order.second, has_run = 1;
  pthread_mutex_unlock(&turn);
  return has_run ? result : invoke(id, arguments);
}

// A program that never swaps has one frame, which ends with it.
static void end_last_frame(void) {
  if (line < 0 || is_inside || draws == 0) return;
  is_inside++;
  report(NO_FUNCTION, NULL, draws, NULL, 1);
  is_inside--;
}

// The agent takes one process. Any other that has this library finds no socket, and runs as it would without it.
static void meet_agent(void) {
  const char *folder = getenv("SHADERTAP_FOLDER");
  struct sockaddr_un address = {AF_UNIX, ""};
  char path[4096];
  if (!folder) return;
  snprintf(address.sun_path, sizeof address.sun_path, "%s/line", folder);
  snprintf(path, sizeof path, "%s/page", folder);
  int file = open(path, O_RDWR | O_CLOEXEC);
  void *page = mmap(NULL, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (file >= 0) close(file);
  line = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (page == MAP_FAILED || connect(line, (struct sockaddr *)&address, sizeof address)) return go_on_alone();
  shared = page;
  gates = shared->gates;
  pthread_atfork(NULL, NULL, forget_parent);
  atexit(end_last_frame);
}

static intptr_t enter(int id, Word *arguments, void *caller) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  int kind = functions[id].kind, saved_errno = errno;
  if (is_inside) return invoke(id, arguments);
  is_inside++;
  // Asking for a context is no sign yet that this is the process that draws.
  if (kind != PLAIN || strstr(functions[id].name, "Create")) pthread_once(&once, meet_agent);
  int is_draw = !is_quiet && (kind == DRAW || kind == BEGIN);
  int64_t draw = is_draw ? __atomic_fetch_add(&draws, 1, __ATOMIC_RELAXED) : draws;
  int is_wanted = reports_all || (gates[id] & REPORTED) || (is_draw && shared && shared->programs[program % PROGRAM_BUCKETS]);
  if (kind == USE_PROGRAM || kind == MAKE_CURRENT) program = kind == USE_PROGRAM ? arguments[0].i & 0xffff : 0;
  int is_reported = is_wanted && line >= 0 && !is_quiet && kind != LIST;
  int is_recorded = (gates[id] & RECORDED) && (kind != FRAME_END || draws > 0);
  // A draw in a display list is never held, but its arrays are read.
  int needs_agent = is_reported || (is_recorded && ((is_wanted && kind == DRAW) || !log_call(id, arguments, caller)));
  errno = saved_errno;
  intptr_t result = needs_agent ? report(id, arguments, draw, caller, is_reported) : invoke(id, arguments);
  if (kind == MAKE_CURRENT) known_context = 0;
  if (!is_reported && (kind == BEGIN || kind == LIST)) is_quiet++;
  if (kind == END && is_quiet) is_quiet--;
  if (kind == FRAME_END && draws > 0) frame++, draws = 0, frozen_readings = 0;
  is_inside--;
  return result;
}
