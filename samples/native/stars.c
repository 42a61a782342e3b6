// Draws three frames of stars with no window, under an occlusion query and transform feedback, and prints what they hold.
// Build it with make, and run it in this folder.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 128, MOST_VERTICES = 256 };
static const float STARS[][3] = {{-0.5f, -0.5f, 0.3f}, {0.5f, -0.5f, 0.35f}, {0.5f, 0.5f, 0.4f}, {-0.5f, 0.5f, 0.45f}};

static void fail(const char *what) {
  fprintf(stderr, "%s\n", what);
  exit(1);
}

static void attach(GLuint program, GLenum stage, const char *path) {
  static char text[8192];
  const char *source = text;
  FILE *file = fopen(path, "r");
  if (!file) fail("Run this in the folder that has its shaders.");
  text[fread(text, 1, sizeof text - 1, file)] = 0;
  fclose(file);
  GLuint shader = glCreateShader(stage);
  glShaderSource(shader, 1, &source, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
  glDeleteShader(shader);
}

static unsigned checksum(const void *data, size_t size) {
  unsigned sum = 0;
  for (size_t i = 0; i < size; i++) sum = sum * 31 + ((const unsigned char *)data)[i];
  return sum;
}

static void open_context(void) {
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
  if (!eglInitialize(display, NULL, NULL) && !eglInitialize(display = eglGetDisplay(NULL), NULL, NULL)) fail("EGL has no display.");
  EGLConfig config;
  EGLint count, wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_NONE};
  eglBindAPI(EGL_OPENGL_API);
  eglChooseConfig(display, wishes, &config, 1, &count);
  EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE});
  EGLContext context = eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 4, EGL_NONE});
  if (!eglMakeCurrent(display, surface, surface, context)) fail("The driver has no OpenGL 4.0.");
}

int main(void) {
  open_context();
  GLuint program = glCreateProgram(), array, buffers[2], queries[3];
  attach(program, GL_VERTEX_SHADER, "stars.vert");
  attach(program, GL_GEOMETRY_SHADER, "stars.geom");
  attach(program, GL_FRAGMENT_SHADER, "stars.frag");
  glTransformFeedbackVaryings(program, 1, (const char *[]){"gl_Position"}, GL_INTERLEAVED_ATTRIBS);
  glLinkProgram(program);
  glUseProgram(program);

  static float captured[MOST_VERTICES][4];
  static unsigned char pixels[SIDE][SIDE][4];
  glGenVertexArrays(1, &array);
  glGenBuffers(2, buffers);
  glGenQueries(3, queries);
  glBindVertexArray(array);
  glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
  glBufferData(GL_ARRAY_BUFFER, sizeof STARS, STARS, GL_STATIC_DRAW);
  glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
  glEnableVertexAttribArray(0);
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffers[1]);
  glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof captured, captured, GL_STREAM_READ);

  const GLenum counted[] = {GL_SAMPLES_PASSED, GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN};
  for (int frame = 0; frame < 3; frame++) {
    GLuint counts[3];
    glClear(GL_COLOR_BUFFER_BIT);
    glUniform1f(glGetUniformLocation(program, "turn"), frame * 0.25f);
    for (int i = 0; i < 3; i++) glBeginQuery(counted[i], queries[i]);
    glBeginTransformFeedback(GL_TRIANGLES);
    glDrawArrays(GL_POINTS, 0, 1);
    glDrawArrays(GL_POINTS, 1, 3);
    glEndTransformFeedback();
    for (int i = 0; i < 3; i++) {
      glEndQuery(counted[i]);
      glGetQueryObjectuiv(queries[i], GL_QUERY_RESULT, &counts[i]);
    }
    glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof captured, captured);
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    printf("frame %d: %u samples, %u triangles, %u captured, vertices %08x, pixels %08x, error %d\n", frame, counts[0], counts[1],
           counts[2], checksum(captured, sizeof captured), checksum(pixels, sizeof pixels), glGetError());
    fflush(stdout);
    eglSwapBuffers(eglGetCurrentDisplay(), eglGetCurrentSurface(EGL_DRAW));
  }
  return 0;
}
