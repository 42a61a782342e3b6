/* Each frame adds to what the last left in the window, with a glBegin block and an array in the program's own memory.
 * It prints two pixels. "threads" has a second thread change the texture; "crash" has the driver crash in frame 1. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/gl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static EGLDisplay display;
static EGLContext second;
static GLuint texture;
static int frame;

static void change_texture(void) {
  unsigned char texel[] = {frame + 1, 2, 0, 0};
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, texel);
}

static void *change_it_elsewhere(void *unused) {
  eglBindAPI(EGL_OPENGL_API);
  eglMakeCurrent(display, NULL, NULL, second);
  change_texture();
  glFinish();
  eglMakeCurrent(display, NULL, NULL, NULL);
  return NULL;
}

static void attach(GLuint program, GLenum stage, const char *text) {
  GLuint shader = glCreateShader(stage);
  glShaderSource(shader, 1, &text, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
}

int main(int argc, char **argv) {
  const char *kind = argc > 1 ? argv[1] : "";
  EGLint count, wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_NONE};
  EGLint size[] = {EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_NONE};
  EGLConfig config;
  eglInitialize(display = eglGetPlatformDisplay(0x31dd /* surfaceless */, NULL, NULL), NULL, NULL);
  eglBindAPI(EGL_OPENGL_API);
  eglChooseConfig(display, wishes, &config, 1, &count);
  EGLSurface window = eglCreatePbufferSurface(display, config, size);
  EGLContext first = eglCreateContext(display, config, NULL, NULL);
  second = eglCreateContext(display, config, first, NULL);
  eglMakeCurrent(display, window, window, first);

  GLuint program = glCreateProgram();
  attach(program, GL_VERTEX_SHADER, "#version 120\nvoid main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color; }");
  attach(program, GL_FRAGMENT_SHADER, "#version 120\nuniform sampler2D step;\nvoid main() { gl_FragColor = texture2D(step, vec2(0)) + gl_Color; }");
  glLinkProgram(program);
  glUseProgram(program);
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "\1\1\0\0");
  glClearColor(0, 0, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  glEnable(GL_BLEND);
  glBlendFunc(GL_ONE, GL_ONE);
  glColor4ub(0, 0, 0, 0);

  for (frame = 0; frame < 6; frame++) {
    float corners[] = {-1, -1, 0, -1, 0, 0, -1, 0};
    unsigned char low[4], high[4];
    pthread_t thread;
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_QUADS, 0, 4);
    glDisableClientState(GL_VERTEX_ARRAY);
    if (strcmp(kind, "threads")) change_texture();
    else glFinish(), pthread_create(&thread, NULL, change_it_elsewhere, NULL), pthread_join(thread, NULL);
    glBindTexture(GL_TEXTURE_2D, texture);
    glBegin(GL_TRIANGLES);
    glColor4ub(0, 0, frame, 0);
    glVertex2f(0, 0), glVertex2f(3, 0), glVertex2f(0, 3);
    glEnd();
    if (frame == 1 && !strcmp(kind, "crash")) glGetIntegerv(GL_VIEWPORT, (int *)8); /* nowhere */
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, low);
    glReadPixels(6, 6, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, high);
    printf("frame %d: %d,%d,%d,%d %d,%d,%d,%d\n", frame, low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]);
    fflush(stdout);
    eglSwapBuffers(display, window);
  }
}
