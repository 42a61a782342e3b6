// A GLX program that reaches GL only through dlopen. Its argument names what it draws.
#define GL_GLEXT_PROTOTYPES
#include <GL/glx.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define GL(name) ((__typeof__(name) *)find((const GLubyte *)#name))
#define GLX(name) ((__typeof__(name) *)dlsym(library, #name))
#define IS(name) (strcmp(kind, name) == 0)

static void *library;
static void *(*find)(const GLubyte *);
static Display *display;
static XVisualInfo *visual;
static GLXContext context;
static GLuint program;
static const float CORNERS[][3] = {{-1, -1, 1}, {1, -1, 2}, {1, 1, 3}, {-1, 1, 4}};

static GLuint linked(const char *first, const char *second) {
  GLuint made = GL(glCreateProgram)();
  for (const char *path = first; path; path = path == first ? second : NULL) {
    char text[1024] = "";
    const char *source = text;
    fread(text, 1, sizeof text - 1, fopen(path, "r"));
    GLuint shader = GL(glCreateShader)(strstr(path, "vert") ? GL_VERTEX_SHADER : strstr(path, "frag") ? GL_FRAGMENT_SHADER : GL_COMPUTE_SHADER);
    GL(glShaderSource)(shader, 1, &source, NULL);
    GL(glCompileShader)(shader);
    GL(glAttachShader)(made, shader);
    GL(glDeleteShader)(shader);
  }
  GL(glLinkProgram)(made);
  GLuint shaders[2];
  GLsizei count;
  GL(glGetAttachedShaders)(made, 2, &count, shaders);
  while (count--) GL(glDetachShader)(made, shaders[count]);
  return made;
}

static Window enter_window(GLXContext own) {
  XSetWindowAttributes wishes = {.colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone)};
  Window window = XCreateWindow(display, DefaultRootWindow(display), 0, 0, 8, 8, 0, visual->depth, InputOutput, visual->visual, CWColormap, &wishes);
  XMapWindow(display, window);
  GLX(glXMakeCurrent)(display, window, own);
  return window;
}

static void level(float value) { GL(glUniform1fv)(GL(glGetUniformLocation)(program, "level"), 1, &value); }

static void report(void) {
  unsigned char pixel[4];
  float color[4];
  GL(glReadPixels)(6, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
  GL(glGetFloatv)(GL_CURRENT_COLOR, color);
  printf("pixel %d %d %d, colour %g, error %d\n", pixel[0], pixel[1], pixel[2], color[0], GL(glGetError)());
  fflush(stdout);
}

static void from_memory(void) {
  GL(glEnableClientState)(GL_VERTEX_ARRAY);
  GL(glVertexPointer)(3, GL_FLOAT, 0, CORNERS);
  GL(glDrawElements)(GL_TRIANGLE_FAN, 4, GL_UNSIGNED_BYTE, (GLubyte[]){3, 0, 1, 2});
}

static void *other_thread(void *unused) {
  enter_window(GLX(glXCreateContext)(display, visual, context, True));
  GL(glUseProgram)(program);
  GL(glColor3f)(0.75f, 0, 0);
  from_memory();
  report();
  return NULL;
}

static void draw(const char *kind) {
  GLuint name;
  if (IS("immediate")) {
    float corner[3];
    GL(glBegin)(GL_QUADS);
    for (int i = 0; i < 4; i++) {
      if (i == 2) GL(glColor3f)(0.5f, 1, 0);
      GL(glVertex3fv)(memcpy(corner, CORNERS[i], sizeof corner));
    }
    GL(glEnd)();
  } else if (IS("indirect")) {
    GL(glGenBuffers)(1, &name);
    GL(glBindBuffer)(GL_ARRAY_BUFFER, name);
    GL(glBufferData)(GL_ARRAY_BUFFER, sizeof CORNERS, CORNERS, GL_STATIC_DRAW);
    GL(glEnableClientState)(GL_VERTEX_ARRAY);
    GL(glVertexPointer)(3, GL_FLOAT, 0, NULL);
    GL(glGenBuffers)(1, &name);
    GL(glBindBuffer)(GL_DRAW_INDIRECT_BUFFER, name);
    GL(glBufferData)(GL_DRAW_INDIRECT_BUFFER, 32, (GLuint[]){3, 1, 1, 0, 3, 1, 0, 0}, GL_STATIC_DRAW);
    GL(glMultiDrawArraysIndirect)(GL_TRIANGLES, NULL, 2, 0);
  } else if (IS("thread")) {
    pthread_t thread;
    pthread_create(&thread, NULL, other_thread, NULL);
    pthread_join(thread, NULL);
  } else if (IS("compute")) {
    int numbers[] = {1, 2, 3, 4};
    GLuint doubling = linked("double.comp", NULL);
    GL(glUseProgram)(doubling);
    GL(glShaderStorageBlockBinding)(doubling, 0, 3);
    GL(glGenBuffers)(1, &name);
    GL(glBindBufferBase)(GL_SHADER_STORAGE_BUFFER, 3, name);
    GL(glBufferData)(GL_SHADER_STORAGE_BUFFER, sizeof numbers, numbers, GL_DYNAMIC_COPY);
    GL(glDispatchCompute)(2, 1, 1);
    GL(glMemoryBarrier)(GL_ALL_BARRIER_BITS);
    GL(glGetBufferSubData)(GL_SHADER_STORAGE_BUFFER, 0, sizeof numbers, numbers);
    printf("numbers %d %d, ", numbers[0], numbers[3]);
  } else if (IS("list")) {
    GL(glNewList)(1, GL_COMPILE);
    from_memory();
    GL(glEndList)();
    GL(glCallList)(1);
  } else if (IS("spirv")) {
    // OpCapability Shader, OpMemoryModel, and a Vertex entry point "main" that returns.
    const GLuint words[] = {0x07230203, 0x10000, 0, 5, 0, 0x20011, 1, 0x3000e, 0, 1, 0x5000f, 0, 1, 0x6e69616d, 0,
                            0x20013, 2, 0x30021, 3, 2, 0x50036, 2, 1, 0, 3, 0x200f8, 4, 0x100fd, 0x10038};
    GLuint shader = GL(glCreateShader)(GL_VERTEX_SHADER), binary = GL(glCreateProgram)();
    GL(glShaderBinary)(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, words, sizeof words);
    GL(glSpecializeShaderARB)(shader, "main", 0, NULL, NULL);
    GL(glAttachShader)(binary, shader);
    GL(glLinkProgram)(binary);
    GL(glUseProgram)(binary);
    GL(glEnable)(GL_RASTERIZER_DISCARD);
    from_memory();
  } else {
    if (IS("fixed")) GL(glUseProgram)(0);
    if (IS("crash")) *(volatile int *)0 = 0;
    if (IS("exit")) exit(3);
    // The program is deleted while in use, and an error is left pending.
    if (IS("arrays")) GL(glDeleteProgram)(program), GL(glEnable)(GL_FLOAT);
    from_memory();
  }
}

int main(int count, char **arguments) {
  const char *kind = arguments[1];
  XInitThreads();
  library = dlopen("libGL.so.1", RTLD_NOW | RTLD_LOCAL);
  find = dlsym(library, "glXGetProcAddressARB");
  display = XOpenDisplay(NULL);
  visual = GLX(glXChooseVisual)(display, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_DEPTH_SIZE, 16, None});
  Window window = enter_window(context = GLX(glXCreateContext)(display, visual, NULL, True));
  GL(glUseProgram)(program = linked("marked.vert", "marked.frag"));
  GL(glColor3f)(0.25f, 0, 0);
  level(0.2f);
  if (!IS("animation")) {
    draw(kind);
    report();
    return 0;
  }
  struct timespec start, now;
  clock_gettime(CLOCK_MONOTONIC, &start);
  GL(glEnable)(GL_DEPTH_TEST);
  for (int frame = 0; access("stop", F_OK) != 0; frame++) {
    GL(glClear)(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    level(0.2f);
    from_memory();
    if (frame % 20 == 0) report();
    clock_gettime(CLOCK_MONOTONIC, &now);
    level(now.tv_sec - start.tv_sec + (now.tv_nsec - start.tv_nsec) * 1e-9);
    from_memory();
    GLX(glXSwapBuffers)(display, window);
    usleep(5000);
  }
  fclose(fopen("stopped", "w"));
  return 0;
}
