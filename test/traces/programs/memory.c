/* Each frame's colour is made of what reaches the driver by ways other than plain uploads. It prints a pixel. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/gl.h>
#include <stdio.h>

static const char *VERTEX = "#version 450\nvoid main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0, 0.25) - vec4(0.25, 0.25, 0, 0); }";
static const char *FRAGMENT =
    "#version 450\n"
    "layout(binding = 0) buffer Counter { uint count; };\n"
    "layout(binding = 0) uniform Mapped { uint level; };\n"
    "layout(binding = 0) uniform usampler2D view;\n"
    "out vec4 color;\n"
    "void main() { color = vec4(count += 1u, level, texelFetch(view, ivec2(0), 0).r, 255) / 255.0; }";

static void attach(GLuint program, GLenum stage, const char *text) {
  GLuint shader = glCreateShader(stage);
  glShaderSource(shader, 1, &text, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
}

static GLuint buffer_of(const GLuint *words, GLbitfield flags) {
  GLuint buffer;
  glCreateBuffers(1, &buffer);
  glNamedBufferStorage(buffer, 16, words, flags);
  return buffer;
}

static GLuint texel(void) {
  GLuint texture;
  glCreateTextures(GL_TEXTURE_2D, 1, &texture);
  glTextureStorage2D(texture, 1, GL_RGBA8, 1, 1);
  return texture;
}

int main(void) {
  EGLint count, wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_NONE};
  EGLint size[] = {EGL_WIDTH, 2, EGL_HEIGHT, 2, EGL_NONE};
  EGLConfig config;
  EGLDisplay display = eglGetPlatformDisplay(0x31dd /* surfaceless */, NULL, NULL);
  eglInitialize(display, NULL, NULL);
  eglBindAPI(EGL_OPENGL_API);
  eglChooseConfig(display, wishes, &config, 1, &count);
  EGLSurface window = eglCreatePbufferSurface(display, config, size);
  eglMakeCurrent(display, window, window, eglCreateContext(display, config, NULL, NULL));

  const GLbitfield lasting = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
  const GLuint words[] = {0, 1, 2, 0}, mapped = buffer_of(words, lasting), relay = buffer_of(words, 0), first = texel(), second = texel();
  GLuint *memory = glMapNamedBufferRange(mapped, 0, 16, lasting), program = glCreateProgram(), array, view;
  attach(program, GL_VERTEX_SHADER, VERTEX);
  attach(program, GL_FRAGMENT_SHADER, FRAGMENT);
  glLinkProgram(program);
  glUseProgram(program);
  glCreateVertexArrays(1, &array);
  glVertexArrayElementBuffer(array, buffer_of(words, 0));
  glBindVertexArray(array);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer_of(words, 0));
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, mapped);
  glGenTextures(1, &view);
  glTextureView(view, GL_TEXTURE_2D, second, GL_RGBA8UI, 0, 1, 0, 1);
  glTextureParameteri(view, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTextureParameteri(view, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  glBindTextureUnit(0, view);
  glViewport(0, 0, 1, 1);

  for (int frame = 0; frame < 5; frame++) {
    unsigned char pixel[4];
    memory[0] = 10 + frame;
    memory[1] = 20 + frame;
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, mapped);
    glTextureSubImage2D(first, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, relay);
    glGetTextureImage(first, 0, GL_RGBA, GL_UNSIGNED_BYTE, 4, 0);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, relay);
    glTextureSubImage2D(second, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, 0);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    printf("frame %d: %d,%d,%d, error %d\n", frame, pixel[0], pixel[1], pixel[2], glGetError());
    fflush(stdout);
    eglSwapBuffers(display, window);
  }
}
