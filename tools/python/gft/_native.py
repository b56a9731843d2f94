"""The C headers, for ctypes. A test compares each public structure with the compiler's."""

import ctypes
from ctypes import CFUNCTYPE, POINTER, Structure
from ctypes import c_bool as boolean
from ctypes import c_char as char
from ctypes import c_char_p as text
from ctypes import c_double as double
from ctypes import c_int as integer
from ctypes import c_size_t as size
from ctypes import c_uint32 as uint32
from ctypes import c_uint64 as uint64
from ctypes import c_void_p as pointer
from pathlib import Path
from typing import Any

# CDLL releases the GIL for the length of each call.
lib = ctypes.CDLL(str(Path(__file__).with_name("libgft.so")))

OUT_OF_MEMORY, OVER_LIMIT, WRONG_MODEL, TARGET_MISSED = 2, 3, 9, 11
CANCELLED, BOUND_TOO_FINE = 13, 15
MAX_AXES, MAX_SIDE = 8, 1 << 24
LEARN_UNFINISHED, LEARN_OUT_OF_MEMORY, LEARN_NOT_SYMMETRIC = 1, 3, 5
DESIGN_OUT_OF_MEMORY = 1
PRIOR_CONSTANT, PRIOR_DCT, PRIOR_ADST, PRIOR_VECTORS = 1, 2, 3, 5
STRUCTURE_4, STRUCTURE_8, STRUCTURE_MASK = 0, 1, 2
TRAIN_ROUNDS, TRAIN_MAX_SIZES = 1, 8
ANSWER_LAPLACIAN, ANSWER_BASIS, ANSWER_NONE, ANSWER_FAILED = 0, 1, 2, 3
ABOUT_BASE, ABOUT_PRIOR, ABOUT_HOLDOUT, ABOUT_IMAGE, ABOUT_BLOCKS = 2, 3, 4, 5, 6
ABOUT_STRUCTURE = 9


def _fields(**types: Any) -> list[tuple[str, Any]]:
    return list(types.items())


class gft_colour(Structure):
    _fields_ = _fields(
        icc=pointer, icc_size=size, gamma=uint32, chromaticities=uint32 * 8, srgb=uint32
    )


class gft_image(Structure):
    _fields_ = _fields(
        width=uint32, height=uint32, channels=uint32, max_value=uint32, samples=pointer,
        colour=gft_colour,
    )  # fmt: skip


class gft_level_range(Structure):
    _fields_ = _fields(low=uint32, span=uint32)


class gft_encode_options(Structure):
    _fields_ = _fields(
        target=integer, value=double, effort=integer, threads=integer, cpu=text, alpha_step=double,
        cancel=pointer, reserved=uint64 * 3,
    )  # fmt: skip


class gft_encoded(Structure):
    _fields_ = _fields(
        data=pointer, size=size, step=double, psnr=double, max_error=double, peak=double,
        reserved=uint64 * 2,
    )  # fmt: skip


class gft_decode_options(Structure):
    _fields_ = _fields(
        threads=integer, cpu=text, max_pixels=uint64, max_metadata=uint64, cancel=pointer,
        reserved=uint64 * 3,
    )  # fmt: skip


class gft_stack_shape(Structure):
    _fields_ = _fields(
        type=integer, axes=uint32, sizes=uint32 * MAX_AXES, pixel_layout=uint32, reserved=uint32 * 5
    )


class gft_window(Structure):
    _fields_ = _fields(plane=uint64, left=uint32, top=uint32, width=uint32, height=uint32)


Transfer = CFUNCTYPE(integer, pointer, POINTER(gft_window), pointer)


class gft_stack(Structure):
    _fields_ = _fields(shape=gft_stack_shape, samples=pointer, transfer=Transfer, context=pointer)


class gft_stack_options(Structure):
    _fields_ = _fields(
        encode=gft_encode_options, peak=double, across=integer, learner=pointer, write=pointer,
        progress=pointer, context=pointer, reserved=uint64 * 4,
    )  # fmt: skip


class gft_stream(Structure):
    _fields_ = _fields(size=uint64, data=pointer, read=pointer, context=pointer)


class gft_stream_info(Structure):
    _fields_ = _fields(
        version=integer, is_stack=integer, model_id=uint32, across=integer, max_error=double,
        shape=gft_stack_shape, reserved=uint64 * 4,
    )  # fmt: skip


class gft_prior(Structure):
    _fields_ = _fields(kind=integer, count=size, width=size, rotations=size, vectors=pointer)


class gft_structure(Structure):
    _fields_ = _fields(kind=integer, size=size, mask=pointer)


class gft_learn_settings(Structure):
    _fields_ = _fields(
        solver=integer, prior=gft_prior, rho=double, penalise_diagonal=integer, tolerance=double,
        max_iterations=integer, warm_start=pointer, smoothing=double, cancel=pointer,
        structure=POINTER(gft_structure), reserved=uint64 * 2,
    )  # fmt: skip


class gft_graph(Structure):
    _fields_ = _fields(
        size=size, laplacian=pointer, eigenvalues=pointer, basis=pointer, dual=pointer
    )


class gft_learn_info(Structure):
    _fields_ = _fields(
        objective=double, gap=double, edges=size, iterations=integer, least_eigenvalue=double,
        ties=uint64, reserved=uint64 * 2,
    )  # fmt: skip


class gft_rho_search(Structure):
    _fields_ = _fields(
        size=size, count=size, covariance=pointer, samples=pointer, centre=integer, threads=integer,
        observe=pointer, context=pointer,
    )  # fmt: skip


class gft_train_progress(Structure):
    _fields_ = _fields(stage=integer, round=integer, rounds=integer, done=double, total=double)


class gft_train_class(Structure):
    _fields_ = _fields(
        family=text, index=integer, height=size, width=size, blocks=double, covariance=pointer
    )


FindTransform = CFUNCTYPE(integer, pointer, POINTER(gft_train_class), POINTER(double))
TrainProgress = CFUNCTYPE(None, pointer, POINTER(gft_train_progress))
DesignProgress = CFUNCTYPE(integer, pointer, double)


class gft_own_transform(Structure):
    _fields_ = _fields(find=FindTransform, context=pointer, key=uint64, reserved=uint64 * 2)


class gft_train_options(Structure):
    _fields_ = _fields(
        blocks=integer * TRAIN_MAX_SIZES, classes=integer * TRAIN_MAX_SIZES, predictor=integer,
        transform=integer, prior=gft_prior, solver=integer, rho=double, base=pointer,
        rounds=integer, steps=double * 2, augment=integer, holdout=integer, seed=uint64,
        threads=integer, team=pointer, progress=TrainProgress, context=pointer, cancel=pointer,
        own=POINTER(gft_own_transform), structure=POINTER(gft_structure), no_rotation=uint64,
        reserved=uint64 * 5,
    )  # fmt: skip


class gft_train_report(Structure):
    _fields_ = _fields(
        message=char * 256, about=integer, image=size, trained=size, skipped=size, held_back=size,
        scored=size, seen=size, bd_rate=double, classes=integer, starved=integer,
        too_few_pixels=integer, exchanged=size, older_format=uint64, bd_rate_low=double,
        bd_rate_high=double, edges=double, ties=double, reserved=uint64 * 3,
    )  # fmt: skip


class gft_train_images(Structure):
    _fields_ = _fields(
        count=size, images=POINTER(gft_image), load=pointer, context=pointer, reserved=uint64 * 2
    )


class gft_train_blocks(Structure):
    _fields_ = _fields(
        count=size, height=size, width=size, values=pointer, labels=pointer, reserved=uint64 * 2
    )


class gft_graph_family(Structure):
    _fields_ = _fields(
        name=char * 48, width=integer, height=integer, classes=integer, nodes=integer,
        node_width=integer, has_covariances=integer, reserved=uint64 * 3,
    )  # fmt: skip


class gft_integer_cost(Structure):
    _fields_ = _fields(orthogonality_error=double, gain_loss=double, reserved=uint64 * 4)


class gft_curve(Structure):
    _fields_ = _fields(rates=pointer, qualities=pointer, count=size)


class gft_bd_result(Structure):
    _fields_ = _fields(
        rate=double, quality=double, low=double, high=double, overlap=double, remark=char * 256,
        about=integer, reserved=uint64 * 4,
    )  # fmt: skip


NPY_TYPES = ("int32", "float32", "float64", "int8", "int16")
FileVisitor = CFUNCTYPE(boolean, pointer, text)
TextTaker = CFUNCTYPE(boolean, pointer, text, text)
ArrayTaker = CFUNCTYPE(boolean, text, text, pointer, size, POINTER(size))


class kernel_array(Structure):
    _fields_ = _fields(name=text, type=integer, data=pointer, dimensions=size, shape=size * 4)


def _declare(name: str, result: Any, *arguments: Any) -> None:
    """A structure among the arguments is passed by pointer, unless it is a gft_curve."""
    function = getattr(lib, name)
    function.restype = result
    function.argtypes = [
        POINTER(kind) if issubclass(kind, Structure) and kind is not gft_curve else kind
        for kind in arguments
    ]


_out = pointer  # where the function puts a result
_declare("gft_version", text)
_declare("gft_status_text", text, integer)
_declare("gft_image_free", None, gft_image)
_declare("gft_image_range", gft_level_range, gft_image)
_declare("gft_model_builtin", pointer)
_declare("gft_model_open", integer, pointer, size, _out)
_declare("gft_model_close", None, pointer)
_declare("gft_model_bytes", pointer, pointer, _out)
_declare("gft_model_id", uint32, pointer)
_declare("gft_model_planes", uint32, pointer)
_declare("gft_encode_defaults", gft_encode_options)
_declare("gft_encode", integer, gft_image, pointer, gft_encode_options, gft_encoded)
_declare("gft_encoded_free", None, gft_encoded)
_declare("gft_decode_defaults", gft_decode_options)
_declare("gft_decode", integer, pointer, size, pointer, gft_decode_options, gft_image)
_declare("gft_decode_shape", integer, pointer, size, gft_image)
_declare("gft_stack_defaults", gft_stack_options)
_declare("gft_stack_encode", integer, gft_stack, pointer, gft_stack_options, gft_encoded)
_declare("gft_stream_describe", integer, gft_stream, gft_stream_info)
_declare("gft_stack_decode", integer, gft_stream, pointer, gft_decode_options, gft_stack)
_declare("gft_learner_for_stacks", pointer)

_declare("gft_learn_status_text", text, integer)
_declare("gft_prior_parse", integer, text, gft_prior)
_declare("gft_learn_defaults", gft_learn_settings)
_declare("gft_learn", integer, pointer, size, gft_learn_settings, gft_graph, gft_learn_info)
_declare("gft_graph_free", None, gft_graph)
_declare("gft_find_asymmetry", size, pointer, size)
_declare("gft_covariance", integer, pointer, size, size, integer, _out)
_declare("gft_find_dependence", integer, pointer, size, size, _out)
_declare("gft_choose_rho", integer, gft_rho_search, gft_learn_settings)

_declare("gft_train_defaults", gft_train_options)
_declare("gft_train", integer, gft_train_images, gft_train_options, _out, gft_train_report)
_declare(
    "gft_train_on_blocks", integer, gft_train_blocks, gft_train_options, _out, gft_train_report
)
_declare("gft_train_stacks", integer, gft_stack, size, gft_train_options, _out, gft_train_report)
_declare("gft_model_family", integer, pointer, integer, gft_graph_family)
_declare("gft_model_graph", integer, pointer, integer, integer, _out, _out, _out)
_declare("gft_model_covariance", integer, pointer, integer, integer, _out, _out, _out)
_declare("gft_integer_round", integer, pointer, integer, integer, _out, _out)
_declare(
    "gft_integer_assess", integer, pointer, pointer, integer, pointer, integer, gft_integer_cost
)

_declare("gft_bd_method_name", text, integer)
_declare("gft_bd_compare", integer, gft_curve, gft_curve, integer, gft_bd_result)
_declare("gft_metric_name", text, integer)
_declare("gft_measure", integer, gft_image, gft_image, double, pointer, size, _out)

_declare("gft_designer_new", pointer)
_declare("gft_designer_free", None, pointer)
_declare("gft_designer_error", text, pointer)
_declare("gft_designer_watch", None, pointer, DesignProgress, pointer)
_declare("gft_designer_limit_memory", None, pointer, size)
_declare("gft_design_target_name", text, size)
_declare("gft_designer_set_target", integer, pointer, text)
_declare("gft_designer_add_file", integer, pointer, text)
_declare("gft_designer_add_records", integer, pointer, text, pointer, size)
_declare(
    "gft_designer_add_blocks", integer, pointer, text, pointer, size, size, size, pointer, pointer
)
_declare("gft_designer_train", integer, pointer, text, pointer, _out)
_declare("gft_designer_score", integer, pointer, text, pointer, pointer)
_declare("gft_kernels_new", integer, pointer, text, _out)
_declare("gft_kernels_free", None, pointer)
_declare("gft_kernels_name", text, pointer, size)
_declare("gft_kernels_get", pointer, pointer, text, _out, _out, _out)
_declare("gft_kernels_set", integer, pointer, pointer, text, pointer, size, pointer)
_declare("gft_kernels_target", text, pointer)
_declare("gft_kernels_report", text, pointer)

_declare("gft_python_failure", text, _out)
_declare("gft_python_find_records", boolean, text, FileVisitor)
_declare("gft_python_load_kernels", boolean, text, TextTaker, ArrayTaker)
_declare("gft_python_save_kernels", boolean, text, kernel_array, size, text, text)
