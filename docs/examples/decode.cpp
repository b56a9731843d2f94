// Decodes the stream on standard input and describes its picture.
//
//     c++ decode.cpp $(pkg-config --cflags --libs gft)
#include <gft.h>

#include <iostream>
#include <iterator>
#include <memory>
#include <string>

int main()
{
    const std::string stream(std::istreambuf_iterator<char>(std::cin), {});
    const gft_decode_options options = gft_decode_defaults();
    gft_image image{};
    const std::unique_ptr<gft_image, void (*)(gft_image *)> owner(&image, gft_image_free);

    const gft_status status = gft_decode(stream.data(), stream.size(), nullptr, &options, &image);
    if (status != GFT_OK) {
        std::cerr << gft_status_text(status) << '\n';
        return 1;
    }
    std::cout << image.width << 'x' << image.height << ", " << image.channels << " channels\n";
}
