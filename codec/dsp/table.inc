/* Gathers the including file's kernels as gft_dsp_NAME. */
#define GFT_DSP_TABLE(NAME) gft_dsp_##NAME = {.name = #NAME,
#define GFT_DSP_OPEN(NAME) GFT_DSP_TABLE(NAME)

/* clang-format off */
const gft_dsp GFT_DSP_OPEN(GFT_DSP_NAME)
    .pack_border = pack_border, .predict = predict, .make_guide = make_guide, .add_guide = add_guide,
    .inverse_dense = inverse_dense, .inverse_separable = inverse_separable,
    .load_block = load_block, .store_block = store_block, .softmax = softmax, .adapt = adapt,
    .weigh_label = weigh_label,
    .keep_low = keep_low, .deblock = deblock, .classify = classify, .filter = filter,
    .diffuse = diffuse, .mix = mix, .mix_bytes = mix_bytes,
    .combine = combine, .smooth = smooth,
    .subtract = subtract, .weigh = weigh, .add_moments = add_moments,
    .fade_moments = fade_moments,
    .pack = pack, .dot = dot, .forward_dense = forward_dense,
    .forward_separable = forward_separable, .estimate = estimate, .trellis = trellis};
/* clang-format on */
