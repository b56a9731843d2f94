#include "tools/gft-eval/request.h"

#include <string.h>

/* New versions of avifenc cut large pictures into tiles unless told, which costs bits. */
#define AVIF_QUANTISER "--tilerowslog2 0 --tilecolslog2 0 --min {q} --max {q}"
#define VVENC_INTRA                                                                                \
    "--additional IntraPeriod=1:GOPSize=1:IntraQPOffset=0:MCTF=0:BIM=0 -q {q} -i {in.y4m} -o "     \
    "{out.266}"
/* Its y4m header calls 4:0:0 frames 4:2:0. */
#define VVDEC_RAW "vvdecapp -t 0 -b {in} -o {out.yuv}"

/* Each runs on one thread. The settings span about the qualities that the default steps give on
 * photographs. */
static const peer_codec known_peers[] = {
    {.name = "jpeg",
     .settings = "15,30,50,75,90",
     .least = 1,
     .most = 100,
     .whole_settings = true,
     .eight_bits_only = true},
    {.name = "webp",
     .package = "webp",
     .settings = "10,35,60,80,92",
     .most = 100,
     .eight_bits_only = true,
     .encoder = "cwebp",
     .speed_flag = "-m",
     .speed = "6",
     .most_speed = 6,
     .tunings = {[TUNE_PSNR] = "-sns 0 -sharp_yuv",
                 [TUNE_PSNR_Y] = "-sns 0",
                 [TUNE_SSIM] = "-sharp_yuv",
                 [TUNE_PERCEPTUAL] = "-sharp_yuv",
                 [TUNE_SSIMULACRA2] = "-sharp_yuv"},
     .arguments = "-q {q} {in.ppm} -o {out.webp}",
     .decode = "dwebp {in} -ppm -o {out.ppm}",
     .identify = "cwebp -version"},
    {.name = "avif",
     .package = "libavif-bin",
     .settings = "50,42,33,24,14",
     .most = 63,
     .whole_settings = true,
     .encoder = "avifenc -j 1",
     .speed_flag = "-s",
     .speed = "6",
     .most_speed = 10,
     .tunings = {[TUNE_PSNR] = "-a tune=psnr",
                 [TUNE_PSNR_Y] = "-a tune=psnr",
                 [TUNE_SSIM] = "-a tune=ssim",
                 [TUNE_PERCEPTUAL] = "-a tune=iq|-a tune=ssim",
                 [TUNE_SSIMULACRA2] = "-a tune=ssimulacra2|-a tune=iq|-a tune=ssim"},
     .arguments = "-y 444 " AVIF_QUANTISER " {in.png} {out.avif}",
     .grey_arguments = "-y 400 " AVIF_QUANTISER " {in.png} {out.avif}",
     .clip_arguments = AVIF_QUANTISER " {in.y4m} {out.avif}",
     .clip_decode = "avifdec -j 1 {in} {out.y4m}",
     .decode = "avifdec -j 1 --png-compress 0 {in} {out.png}",
     .identify = "avifenc --version"},
    {.name = "jxl",
     .package = "libjxl-tools",
     .settings = "8,5,3,1.8,1",
     .most = 25,
     .encoder = "cjxl --num_threads=0",
     .speed_flag = "-e",
     .speed = "7",
     .least_speed = 1,
     .most_speed = 9,
     .arguments = "-d {q} {in.png} {out.jxl}",
     .decode = "djxl --num_threads=1 {in} {out.ppm}",
     /* From 0.8 to 0.11 it writes grey to no other kind of PNM. */
     .grey_decode = "djxl --num_threads=1 {in} {out.pgm}",
     .identify = "cjxl --version",
     .version_marker = "cjxl"},
    {.name = "jpeg2000",
     .package = "libopenjp2-tools",
     .settings = "110,60,32,18,11",
     .least = 1,
     .most = 1e6,
     .setting_is_ratio = true,
     .encoder = "opj_compress",
     .arguments = "-I -n {levels} -r {q} -i {in.pnm} -o {out.j2k}",
     .decode = "opj_decompress -i {in} -o {out.pnm}",
     .identify = "opj_compress -h",
     .version_marker = "openjp2 library"},
    {.name = "vvenc",
     .package = "vvenc, and vvdec",
     .settings = "42,37,32,27,22",
     .most = 63,
     .whole_settings = true,
     .encoder = "vvencapp -t 0",
     .speed_flag = "--preset",
     .speed = "medium",
     .presets = "faster|fast|medium|slow|slower",
     .tunings = {[TUNE_PSNR] = "--qpa 0",
                 [TUNE_PSNR_Y] = "--qpa 0",
                 [TUNE_SSIM] = "--qpa 1",
                 [TUNE_PERCEPTUAL] = "--qpa 1",
                 [TUNE_SSIMULACRA2] = "--qpa 1"},
     .arguments = VVENC_INTRA,
     .decode = VVDEC_RAW,
     .clip_arguments = VVENC_INTRA,
     .clip_decode = VVDEC_RAW,
     .identify = "vvencapp --version",
     .colour_caution =
         "it codes no finer chroma than 4:2:0, which costs it in every metric but luma's",
     .feed = {.chroma = 420, .depth = 10}},
};

/* The planes are the components of one picture, so the encoder shares the bits out among them. Its
 * settings are PSNRs. */
static const peer_codec stack_peer = {
    .name = "jpeg2000",
    .package = "libopenjp2-tools",
    .settings = "34,41,48,55,62",
    .least = 1,
    .most = 200,
    .encoder = "opj_compress",
    .arguments = "-I -mct 0 -n {levels} -q {q} -F {width},{height},{frames},{depth},u -i {in.rawl} "
                 "-o {out.j2k}",
    .decode = "opj_decompress -i {in} -o {out.rawl}",
    .identify = "opj_compress -h",
    .version_marker = "openjp2 library",
    .colour_caution =
        "it has no transform across the planes; after a KLT it would need far fewer bits"};

const peer_codec *peer_find(const char *name, bool for_stacks)
{
    if (for_stacks)
        return strcmp(name, stack_peer.name) == 0 ? &stack_peer : NULL;
    size_t size = strcspn(name, ":");
    for (size_t i = 0; i < sizeof known_peers / sizeof *known_peers; i++)
        if (strlen(known_peers[i].name) == size && strncmp(known_peers[i].name, name, size) == 0)
            return &known_peers[i];
    return NULL;
}

const char *peer_metric_command(const char *name)
{
    if (strcmp(name, "ssimulacra2") == 0)
        return "ssimulacra2 {source.pnm} {decoded.pnm}";
    return strcmp(name, "butteraugli") == 0 ? "butteraugli_main {source.pnm} {decoded.pnm}" : NULL;
}
