// The usual ways to draw polygons of many vertices, each into a whole-frame Z-buffer:
//   glu          GLU cuts each polygon into triangles in every frame, and Mesa llvmpipe draws them
//   tessellated  the same, with the triangles made beforehand and kept in a buffer object
//   edge-table   the textbook scan, with an edge table and an active edge table
// It reads a job from standard input, and writes the last frame's RGBA and then each frame's CPU milliseconds.
#define GL_GLEXT_PROTOTYPES
#include <GL/glu.h>
#include <GL/osmesa.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <string>
#include <vector>

// The job is these records, all of 32-bit floats: a Header, the Views, the Polygons, and their Points.
struct Header { float width, height, views, polygons, verticesEach, convex; };
struct View { float left, top, zoom; };
struct Polygon { float red, green, blue, zPerX, zPerY; };
struct Point { float x, y, z; };  // y grows downwards, and z towards the eye

static const double DEPTH_RANGE = 1024;
static int width, height, verticesEach;
static bool convex;
static std::vector<Polygon> polygons;
static std::vector<Point> points;
static std::vector<uint32_t> frame;

template <class Record>
static std::vector<Record> readRecords(size_t count) {
  std::vector<Record> records(count);
  if (fread(records.data(), sizeof(Record), count, stdin) == count) return records;
  fputs("the job is cut short\n", stderr);
  exit(1);
}

static float cpuMsSince(clock_t start) { return (clock() - start) * 1000.0 / CLOCKS_PER_SEC; }

// ---- OpenGL

static std::vector<uint32_t> indices;
static std::vector<size_t> polygonEnds;

static GLUtesselator* newTessellator() {
  GLUtesselator* tessellator = gluNewTess();
  gluTessNormal(tessellator, 0, 0, 1);
  gluTessCallback(tessellator, GLU_TESS_VERTEX, (_GLUfuncptr) + [](Point* point) { indices.push_back(point - points.data()); });
  gluTessCallback(tessellator, GLU_TESS_EDGE_FLAG, (_GLUfuncptr) + [](GLboolean) {});  // no strips or fans, so one draw call
  gluTessCallback(tessellator, GLU_TESS_ERROR, (_GLUfuncptr) + [](GLenum error) {
    fprintf(stderr, "GLU: %s\n", gluErrorString(error));
    exit(1);
  });
  return tessellator;
}

static void tessellate() {
  static GLUtesselator* tessellator = newTessellator();
  indices.clear();
  polygonEnds.assign(1, 0);
  for (size_t first = 0; first < points.size(); first += verticesEach) {
    gluTessBeginPolygon(tessellator, nullptr);
    gluTessBeginContour(tessellator);
    for (size_t i = first; i < first + verticesEach; i++) {
      GLdouble position[] = {points[i].x, points[i].y, points[i].z};
      gluTessVertex(tessellator, position, &points[i]);
    }
    gluTessEndContour(tessellator);
    gluTessEndPolygon(tessellator);
    polygonEnds.push_back(indices.size());
  }
  glBufferData(GL_ELEMENT_ARRAY_BUFFER, indices.size() * 4, indices.data(), GL_STATIC_DRAW);
}

static void startOpenGl() {
  OSMesaMakeCurrent(OSMesaCreateContextExt(OSMESA_RGBA, 24, 0, 0, 0), frame.data(), GL_UNSIGNED_BYTE, width, height);
  GLuint buffers[2];
  glGenBuffers(2, buffers);
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[0]);
  glBindBuffer(GL_ARRAY_BUFFER, buffers[1]);
  glBufferData(GL_ARRAY_BUFFER, points.size() * sizeof(Point), points.data(), GL_STATIC_DRAW);
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(3, GL_FLOAT, 0, 0);
  glEnable(GL_DEPTH_TEST);
  glShadeModel(GL_FLAT);
  glClearColor(0, 0, 0, 1);
  glMatrixMode(GL_PROJECTION);
}

// As in the paper, convex polygons go to OpenGL as they are.
static void drawWithOpenGl(View view, size_t count) {
  glLoadIdentity();
  glOrtho(view.left, view.left + width / view.zoom, view.top, view.top + height / view.zoom, -DEPTH_RANGE, DEPTH_RANGE);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  for (size_t i = 0; i < count; i++) {
    glColor3ub(polygons[i].red, polygons[i].green, polygons[i].blue);
    if (convex) glDrawArrays(GL_POLYGON, i * verticesEach, verticesEach);
    else glDrawElements(GL_TRIANGLES, polygonEnds[i + 1] - polygonEnds[i], GL_UNSIGNED_INT, (void*)(polygonEnds[i] * 4));
  }
  glFinish();
}

// ---- The edge table

struct Edge { double x, xPerRow; int top, bottom; };

static std::vector<float> depths;

// Pixel centres are at whole numbers, and vertices are rounded to 1/256 of a pixel, as on the other sides.
static Point toScreen(Point point, View view) {
  auto snap = [](float value) { return std::rint(value * 256) / 256 - .5f; };
  return {snap((point.x - view.left) * view.zoom), snap((point.y - view.top) * view.zoom), point.z};
}

// The edges that cross a scanline, ordered by their first one and then by x.
static void buildEdgeTable(const Point* ring, View view, std::vector<Edge>& table) {
  table.clear();
  Point from = toScreen(ring[verticesEach - 1], view);
  for (int i = 0; i < verticesEach; i++) {
    Point to = toScreen(ring[i], view);
    Point upper = from.y < to.y ? from : to, lower = from.y < to.y ? to : from;
    from = to;
    int top = std::max(0, (int)std::ceil(upper.y)), bottom = std::min(height, (int)std::ceil(lower.y));
    if (top >= bottom) continue;
    double xPerRow = ((double)lower.x - upper.x) / ((double)lower.y - upper.y);
    table.push_back({upper.x + (top - upper.y) * xPerRow, xPerRow, top, bottom});
  }
  std::sort(table.begin(), table.end(), [](const Edge& a, const Edge& b) { return a.top != b.top ? a.top < b.top : a.x < b.x; });
}

static void fillSpan(int y, double left, double right, float rowZ, float zPerX, uint32_t colour) {
  float* depth = &depths[(size_t)y * width];
  uint32_t* pixel = &frame[(size_t)y * width];
  for (int x = std::max(0, (int)std::ceil(left)), end = std::min(width, (int)std::ceil(right)); x < end; x++) {
    float z = rowZ + x * zPerX;
    if (z > depth[x]) depth[x] = z, pixel[x] = colour;
  }
}

static void scanPolygon(const Polygon& polygon, const Point* ring, View view) {
  static std::vector<Edge> table, active;
  buildEdgeTable(ring, view, table);
  if (table.empty()) return;
  Point anchor = toScreen(ring[0], view);
  float zPerX = polygon.zPerX / view.zoom, zPerY = polygon.zPerY / view.zoom;
  uint32_t colour = (int)polygon.red | (int)polygon.green << 8 | (int)polygon.blue << 16 | 255u << 24;
  size_t next = 0;
  for (int y = table[0].top; next < table.size() || !active.empty(); y++) {
    while (next < table.size() && table[next].top == y) active.push_back(table[next++]);
    for (size_t i = 1; i < active.size(); i++) {  // nearly sorted already, so by insertion
      Edge edge = active[i];
      size_t at = i;
      for (; at > 0 && edge.x < active[at - 1].x; at--) active[at] = active[at - 1];
      active[at] = edge;
    }
    float rowZ = anchor.z + (y - anchor.y) * zPerY - anchor.x * zPerX;
    for (size_t i = 0; i + 1 < active.size(); i += 2) fillSpan(y, active[i].x, active[i + 1].x, rowZ, zPerX, colour);
    active.erase(std::remove_if(active.begin(), active.end(), [y](const Edge& edge) { return edge.bottom == y + 1; }), active.end());
    for (Edge& edge : active) edge.x += edge.xPerRow;
  }
}

static void drawWithEdgeTable(View view) {
  frame.assign(frame.size(), 255u << 24);
  depths.assign(frame.size(), -DEPTH_RANGE);
  for (size_t i = 0; i < polygons.size(); i++) scanPolygon(polygons[i], &points[i * verticesEach], view);
}

int main(int argc, char** argv) {
  std::string method = argc == 2 ? argv[1] : "";
  if (method != "glu" && method != "tessellated" && method != "edge-table")
    return fputs("usage: polygon-peer glu|tessellated|edge-table <JOB >RESULT\n", stderr), 2;
  Header header = readRecords<Header>(1)[0];
  width = header.width, height = header.height, verticesEach = header.verticesEach, convex = header.convex;
  std::vector<View> views = readRecords<View>(header.views);
  polygons = readRecords<Polygon>(header.polygons);
  points = readRecords<Point>(polygons.size() * verticesEach);
  frame.resize((size_t)width * height);

  if (method != "edge-table") {
    startOpenGl();
    if (!convex) tessellate();
    drawWithOpenGl(views[0], std::min<size_t>(polygons.size(), 20));  // compiles the shaders
  }
  std::vector<float> frameMs;
  for (View view : views) {
    clock_t start = clock();
    if (method == "glu" && !convex) tessellate();
    if (method == "edge-table") drawWithEdgeTable(view);
    else drawWithOpenGl(view, polygons.size());
    frameMs.push_back(cpuMsSince(start));
  }
  fwrite(frame.data(), 4, frame.size(), stdout);
  fwrite(frameMs.data(), 4, frameMs.size(), stdout);
}
