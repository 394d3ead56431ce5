// Times libjpeg-turbo, set as the Mesa peer sets it, on RGBA rows from standard input.
// usage: jpeg-peer WIDTH HEIGHT QUALITY 420|444 RUNS OUT.jpg; prints the best run's CPU milliseconds.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <turbojpeg.h>

static double nowMs(void) {
  struct timespec time;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

int main(int count, char **arguments) {
  if (count != 7) return 2;
  int width = atoi(arguments[1]), height = atoi(arguments[2]), quality = atoi(arguments[3]);
  int chroma = atoi(arguments[4]) == 444 ? TJSAMP_444 : TJSAMP_420;
  unsigned char *pixels = malloc(4L * width * height), *jpeg = tjAlloc(tjBufSize(width, height, chroma));
  if (fread(pixels, 4L * width, height, stdin) != (size_t)height) return 1;
  tjhandle encoder = tjInitCompress();
  unsigned long bytes = 0;
  double best = 1e9;
  for (int run = atoi(arguments[5]); run > 0; run--) {
    double start = nowMs();
    if (tjCompress2(encoder, pixels, width, 0, height, TJPF_RGBA, &jpeg, &bytes, chroma, quality,
                    TJFLAG_FASTDCT | TJFLAG_NOREALLOC)) return 1;
    double took = nowMs() - start;
    if (took < best) best = took;
  }
  printf("%f\n", best);
  FILE *file = fopen(arguments[6], "wb");
  return !file || fwrite(jpeg, 1, bytes, file) != bytes || fclose(file);
}
