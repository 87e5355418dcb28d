// The optional kernel: multiply(out, q, p) and rotate(out, q, v), for two-dimensional NumPy arrays
// of float32 or float64 with any strides. Quaternions are x, y, z, w.
#define Py_LIMITED_API 0x030A0000
#include <Python.h>

// NumPy's documented __array_struct__. The buffer protocol is in the limited API only from 3.11.
typedef struct {
    int two, dimensions;
    char kind;
    int item_size, flags;
    Py_intptr_t *shape, *strides;
    char *data;
} View;
enum { ALIGNED = 0x100, NATIVE_ORDER = 0x200, WRITEABLE = 0x400 };

// Passed by value, so that the compiler knows that no store can change it.
typedef struct {
    char *data;
    Py_intptr_t row_step, item_step;
} Rows;
typedef void Loop(Rows out, Rows q, Rows other, Py_intptr_t count);

#define AT(T, rows, i) (*(T *)(rows.data + row * rows.row_step + (i) * rows.item_step))

#define DEFINE_LOOPS(T)                                                                          \
    static void multiply_##T(Rows out, Rows q, Rows p, Py_intptr_t count) {                      \
        for (Py_intptr_t row = 0; row < count; row++) {                                          \
            const T qx = AT(T, q, 0), qy = AT(T, q, 1), qz = AT(T, q, 2), qw = AT(T, q, 3);      \
            const T px = AT(T, p, 0), py = AT(T, p, 1), pz = AT(T, p, 2), pw = AT(T, p, 3);      \
            AT(T, out, 0) = qw * px + qx * pw + qy * pz - qz * py;                               \
            AT(T, out, 1) = qw * py - qx * pz + qy * pw + qz * px;                               \
            AT(T, out, 2) = qw * pz + qx * py - qy * px + qz * pw;                               \
            AT(T, out, 3) = qw * pw - qx * px - qy * py - qz * pz;                               \
        }                                                                                        \
    }                                                                                            \
    static void rotate_##T(Rows out, Rows q, Rows v, Py_intptr_t count) {                        \
        for (Py_intptr_t row = 0; row < count; row++) {                                          \
            const T x = AT(T, q, 0), y = AT(T, q, 1), z = AT(T, q, 2), w = AT(T, q, 3);          \
            const T a = AT(T, v, 0), b = AT(T, v, 1), c = AT(T, v, 2);                           \
            const T keep = w * w - x * x - y * y - z * z;                                        \
            const T along = 2 * (x * a + y * b + z * c), across = 2 * w;                         \
            AT(T, out, 0) = keep * a + along * x + across * (y * c - z * b);                     \
            AT(T, out, 1) = keep * b + along * y + across * (z * a - x * c);                     \
            AT(T, out, 2) = keep * c + along * z + across * (x * b - y * a);                     \
        }                                                                                        \
    }
DEFINE_LOOPS(float)
DEFINE_LOOPS(double)

static int fits(const View *view, const View *out, int width, int flags) {
    return view->dimensions == 2 && view->kind == 'f' && (view->flags & flags) == flags &&
           (view->item_size == sizeof(float) || view->item_size == sizeof(double)) &&
           view->item_size == out->item_size && view->shape[0] == out->shape[0] &&
           view->shape[1] == width;
}

static PyObject *run(PyObject *arguments, int width, Loop *in_float, Loop *in_double) {
    PyObject *arrays[3], *capsules[3] = {NULL, NULL, NULL};
    const View *views[3];
    Rows rows[3];
    int ready = 0;
    if (!PyArg_ParseTuple(arguments, "OOO", &arrays[0], &arrays[1], &arrays[2])) return NULL;
    for (; ready < 3; ready++) {
        capsules[ready] = PyObject_GetAttrString(arrays[ready], "__array_struct__");
        if (!capsules[ready]) break;
        const View *view = views[ready] = PyCapsule_GetPointer(capsules[ready], NULL);
        if (!view) break;
        const int flags = ALIGNED | NATIVE_ORDER | (ready == 0 ? WRITEABLE : 0);
        if (!fits(view, views[0], ready == 1 ? 4 : width, flags)) {
            PyErr_SetString(PyExc_ValueError, "the kernel takes aligned rows of one type and count");
            break;
        }
        rows[ready] = (Rows){view->data, view->strides[0], view->strides[1]};
    }
    if (ready == 3) {
        Loop *loop = views[0]->item_size == sizeof(float) ? in_float : in_double;
        Py_BEGIN_ALLOW_THREADS
        loop(rows[0], rows[1], rows[2], views[0]->shape[0]);
        Py_END_ALLOW_THREADS
    }
    for (int i = 0; i < 3; i++) Py_XDECREF(capsules[i]);
    // Not Py_RETURN_NONE, which later headers compile without the reference that 3.10 needs.
    return ready == 3 ? Py_BuildValue("") : NULL;
}

static PyObject *multiply(PyObject *module, PyObject *arguments) {
    return run(arguments, 4, multiply_float, multiply_double);
}

static PyObject *rotate(PyObject *module, PyObject *arguments) {
    return run(arguments, 3, rotate_float, rotate_double);
}

static PyMethodDef methods[] = {
    {"multiply", multiply, METH_VARARGS, NULL},
    {"rotate", rotate, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_native", NULL, 0, methods};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&definition); }
