// Draws that have several parts or viewports, each followed by the pixels that the driver gave it.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>
#include <string.h>

static void heard(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text, const void *unused) {
  if (source == GL_DEBUG_SOURCE_APPLICATION || source == GL_DEBUG_SOURCE_SHADER_COMPILER || type == GL_DEBUG_TYPE_ERROR)
    printf("got message %s\n", text);
}

static GLuint linked(const char **paths) {
  GLuint program = glCreateProgram();
  for (; *paths; paths++) {
    char text[2048] = "";
    const char *source = text;
    fread(text, 1, sizeof text - 1, fopen(*paths, "r"));
    GLuint shader = glCreateShader(strstr(*paths, "vert") ? GL_VERTEX_SHADER : strstr(*paths, "geom") ? GL_GEOMETRY_SHADER : GL_FRAGMENT_SHADER);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  return program;
}

static void fill(GLenum target, const GLuint *words, int size) {
  GLuint buffer;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, size, words, GL_STATIC_DRAW);
}

static void report(int x) {
  unsigned char pixel[4];
  glReadPixels(x, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
  printf("got ivec4(%d, %d, %d, %d)\n", pixel[0], pixel[1], pixel[2], pixel[3]);
}

static void parts(void) {
  glUseProgram(linked((const char *[]){"parts.vert", "parts.frag", NULL}));
  fill(GL_ELEMENT_ARRAY_BUFFER, (GLuint[]){0, 1, 2}, 12);
  // The first part has no instances, as if it had been culled.
  fill(GL_DRAW_INDIRECT_BUFFER, (GLuint[]){3, 0, 0, 0, 0, 3, 1, 0, 30, 0, 3, 1, 0, 60, 0}, 60);
  glMultiDrawArrays(GL_TRIANGLE_STRIP, (GLint[]){0, 3, 9}, (GLsizei[]){3, 3, 3}, 3);
  report(1);
  glMultiDrawElementsBaseVertex(GL_TRIANGLES, (GLsizei[]){3, 3, 3}, GL_UNSIGNED_INT, (const void *[]){0, 0, 0}, 3, (GLint[]){0, 6, 30});
  report(1);
  glMultiDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_INT, NULL, 3, 0);
  report(1);
  glClear(GL_COLOR_BUFFER_BIT);
  glMultiDrawArrays(GL_TRIANGLES, (GLint[]){0, 3}, (GLsizei[]){0, 3}, 2);
  report(1);
}

// The second viewport is the right half, of which only the last two columns pass its scissor test.
static void viewports(EGLDisplay display, EGLSurface surface) {
  glUseProgram(linked((const char *[]){"parts.vert", "viewports.geom", "viewports.frag", NULL}));
  glViewportIndexedf(0, 0, 0, 4, 8);
  glViewportIndexedf(1, 4, 0, 4, 8);
  glDepthRangeIndexed(1, 0.5, 1);
  glScissorIndexed(1, 6, 0, 2, 8);
  glEnablei(GL_SCISSOR_TEST, 1);
  for (int frame = 0; frame < 4; frame++) {
    glClear(GL_COLOR_BUFFER_BIT);
    glMultiDrawArrays(GL_TRIANGLES, (GLint[]){0, 3}, (GLsizei[]){3, 3}, 2);
    for (int x = 1; x < 8; x += 3) report(x);
    eglSwapBuffers(display, surface);
  }
}

int main(int count, char **arguments) {
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
  EGLConfig config;
  setvbuf(stdout, NULL, _IOLBF, 0);
  eglInitialize(display, NULL, NULL);
  eglBindAPI(EGL_OPENGL_API);
  eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_NONE}, &config, 1, &count);
  EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_NONE});
  eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL));
  glEnable(GL_DEBUG_OUTPUT);
  glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
  glDebugMessageCallback(heard, NULL);
  if (strcmp(arguments[1], "parts") == 0) parts();
  if (strcmp(arguments[1], "viewports") == 0) viewports(display, surface);
  if (strcmp(arguments[1], "rectangle") == 0) {
    glUseProgram(linked((const char *[]){"marked.vert", "marked.frag", NULL}));
    glColor3f(0.25f, 0, 0);
    glRectfv((float[]){-1, -0.5f}, (float[]){0.5f, 1});
  }
  glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 0, GL_DEBUG_SEVERITY_HIGH, -1, "done");
  return 0;
}
