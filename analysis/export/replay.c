/* Plays the frames of frames.c in a window that is never shown.
 *
 *   ./replay                  plays all frames
 *   ./replay FRAME OUT.ppm    plays up to that frame, and saves its picture
 *
 * Only this file knows the window system, which is EGL. */
#include <EGL/egl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ES, CORE, COMPATIBILITY };
typedef struct { EGLContext context; EGLConfig config; EGLSurface surface; int profile, width, height; } Window;

extern void (*const frames[])(void);
extern const size_t data_size;
extern const int context_count;
void find_functions(void);

unsigned char *data;
uint32_t last_target;
static EGLDisplay display;
static Window *windows, *current;

static void fail(const char *cause, const char *detail) {
  fprintf(stderr, "replay: %s%s\n", cause, detail);
  exit(1);
}

void (*find_function(const char *name))(void) {
  void (*found)(void) = eglGetProcAddress(name);
  if (!found) fail("the driver has no ", name);
  return found;
}

#define CALL(name, parameters) ((void (*) parameters)find_function(name))

static int integer(uint32_t name) {
  int values[4] = {0};
  CALL("glGetIntegerv", (uint32_t, int *))(name, values);
  return values[0];
}

void use_context(int id) {
  if (current) CALL("glFinish", (void))();
  current = windows + id;
  eglBindAPI(current->profile == ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
  eglMakeCurrent(display, current->surface, current->surface, current->context);
}

static void make_surface(Window *window, int width, int height) {
  EGLSurface old = window->surface;
  EGLint size[] = {EGL_WIDTH, window->width = width > 0 ? width : 1, EGL_HEIGHT, window->height = height > 0 ? height : 1, EGL_NONE};
  window->surface = eglCreatePbufferSurface(display, window->config, size);
  if (!window->surface) fail("the driver cannot make a window of this size", "");
  use_context(window - windows);
  if (old) eglDestroySurface(display, old);
}

void resize(int width, int height) { make_surface(current, width, height); }

void create_context(int id, int profile, int width, int height, int alpha, int depth, int stencil, int samples, int shares) {
  static EGLConfig configs[1024];
  const EGLint names[] = {EGL_RED_SIZE, EGL_ALPHA_SIZE, EGL_DEPTH_SIZE, EGL_STENCIL_SIZE, EGL_SAMPLES};
  const EGLint wanted[] = {8, alpha, depth, stencil, samples};
  const EGLint any[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, 0, EGL_NONE};
  const EGLint es[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  const EGLint desktop[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_CONTEXT_OPENGL_PROFILE_MASK, profile, EGL_NONE};
  Window *window = windows + id;
  EGLint count = 0, least = 1 << 30;
  eglChooseConfig(display, any, configs, 1024, &count);
  for (int i = 0; i < count; i++) {
    int distance = 0;
    for (int k = 0; k < 5; k++) {
      EGLint value = 0;
      eglGetConfigAttrib(display, configs[i], names[k], &value);
      distance += abs(value - wanted[k]) + (!value == !wanted[k] ? 0 : wanted[k] ? 1000 : 50);
    }
    if (distance < least) least = distance, window->config = configs[i];
  }
  window->profile = profile;
  eglBindAPI(profile == ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
  window->context = eglCreateContext(display, window->config, windows[shares].context, profile == ES ? es : desktop);
  if (!window->context) fail("the driver has no ", profile == ES ? "OpenGL ES 3.0" : "OpenGL 3.3");
  make_surface(window, width, height);
}

/* What a browser does to a canvas that it has shown. */
void clear_canvas(void) {
  enum { SCISSOR_TEST = 0xc11, COLOR_MASK = 0xc23, DEPTH_MASK = 0xb72, STENCIL_MASK = 0xb98, FRONT = 0x404 };
  enum { DRAW_FRAMEBUFFER = 0x8ca9, DRAW_BINDING = 0x8ca6, COLOR = 0x1800, DEPTH_STENCIL = 0x84f9 };
  const float black[4] = {0};
  int color[4], bound = integer(DRAW_BINDING), scissors = integer(SCISSOR_TEST), depth = integer(DEPTH_MASK), stencil = integer(STENCIL_MASK);
  CALL("glGetIntegerv", (uint32_t, int *))(COLOR_MASK, color);
  for (int is_restoring = 0; is_restoring < 2; is_restoring++) {
    int all = !is_restoring;
    CALL("glBindFramebuffer", (uint32_t, uint32_t))(DRAW_FRAMEBUFFER, all ? 0 : bound);
    CALL(all || !scissors ? "glDisable" : "glEnable", (uint32_t))(SCISSOR_TEST);
    CALL("glColorMask", (uint8_t, uint8_t, uint8_t, uint8_t))(all || color[0], all || color[1], all || color[2], all || color[3]);
    CALL("glDepthMask", (uint8_t))(all || depth);
    CALL("glStencilMaskSeparate", (uint32_t, uint32_t))(FRONT, all ? 255 : stencil);
    if (is_restoring) break;
    CALL("glClearBufferfv", (uint32_t, int, const float *))(COLOR, 0, black);
    CALL("glClearBufferfi", (uint32_t, int, float, int))(DEPTH_STENCIL, 0, 1, 0);
  }
}

/* A program that had no window shows its last draw's framebuffer, as far as the viewport goes. */
static void save_picture(const char *path) {
  enum { READ_FRAMEBUFFER = 0x8ca8, PACK_BUFFER = 0x88eb, VIEWPORT = 0xba2, RGBA = 0x1908, BYTES = 0x1401, ROW_LENGTH = 0xd02 };
  int box[4] = {0, 0, current->width, current->height}, has_window = box[2] * box[3] > 1 || !last_target;
  if (!has_window) CALL("glGetIntegerv", (uint32_t, int *))(VIEWPORT, box);
  size_t width = box[0] + box[2], height = box[1] + box[3];
  unsigned char *pixels = calloc(width * height, 4);
  FILE *file = fopen(path, "wb");
  if (!file || !pixels) fail("cannot write ", path);
  CALL("glBindFramebuffer", (uint32_t, uint32_t))(READ_FRAMEBUFFER, has_window ? 0 : last_target);
  CALL("glBindBuffer", (uint32_t, uint32_t))(PACK_BUFFER, 0);
  /* The row length, the rows and the pixels to skip, and the alignment. */
  for (int i = 0; i < 4; i++) CALL("glPixelStorei", (uint32_t, int))(ROW_LENGTH + i, i == 3 ? 4 : 0);
  CALL("glReadPixels", (int, int, int, int, uint32_t, uint32_t, void *))(0, 0, width, height, RGBA, BYTES, pixels);
  fprintf(file, "P6\n%zu %zu\n255\n", width, height);
  for (size_t y = height; y-- > 0;)
    for (size_t x = 0; x < width; x++) fwrite(pixels + (y * width + x) * 4, 1, 3, file);
  if (fclose(file)) fail("cannot write ", path);
}

static void read_data(const char *program) {
  const char *slash = strrchr(program, '/');
  char path[4096];
  snprintf(path, sizeof path, "%.*sdata.bin", slash ? (int)(slash - program + 1) : 0, program);
  FILE *file = fopen(path, "rb");
  data = calloc(data_size + 128, 1);
  if (!file || !data || fread(data, 1, data_size, file) != data_size) fail("cannot read ", path);
  fclose(file);
}

int main(int argc, char **argv) {
  enum { PLATFORM_SURFACELESS = 0x31dd };
  int count = 0, played = 0;
  while (frames[count]) count++;
  int last = argc > 1 ? atoi(argv[1]) : count - 1;
  if (last < 0 || last >= count) fail("there is no frame ", argv[1]);
  read_data(argv[0]);
  windows = calloc(context_count + 1, sizeof *windows);
  display = eglGetPlatformDisplay(PLATFORM_SURFACELESS, NULL, NULL);
  if (!eglInitialize(display, NULL, NULL) && !eglInitialize(display = eglGetDisplay(EGL_DEFAULT_DISPLAY), NULL, NULL))
    fail("EGL found no driver", "");
  find_functions();
  while (played <= last) frames[played++]();
  CALL("glFinish", (void))();
  if (argc > 2) save_picture(argv[2]);
  printf("Replayed %d frame%s.\n", played, played == 1 ? "" : "s");
  return 0;
}
