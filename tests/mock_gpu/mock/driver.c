/* A mock libcuda.so.1. Device memory is the host's, and a launch runs the kernel's PTX translated to C. */
#define _GNU_SOURCE
#include <cuda.h>
#include <dlfcn.h>
#include <elf.h>
#include <limits.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include "thread.h"

#define OK CUDA_SUCCESS
#define NEEDS_CONTEXT                                                                                        \
    if (!depth) return note("no context in %s", __func__), CUDA_ERROR_INVALID_CONTEXT;                       \
    if (fault) return fault
#define PRIMARY ((CUcontext)0x1000)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static __thread int depth; /* of this thread's stack of contexts */
static CUresult fault;     /* sticks, as on a GPU */
static int retained;

static long setting(const char *name, long otherwise) {
    return getenv(name) ? atol(getenv(name)) : otherwise;
}

static int executes(void) { return setting("MOCK_EXECUTE", 1); }

static void note(const char *format, ...) {
    FILE *log = getenv("MOCK_LOG") ? fopen(getenv("MOCK_LOG"), "a") : NULL;
    if (!log) return;
    va_list values;
    va_start(values, format);
    fprintf(log, "%d ", getpid()), vfprintf(log, format, values), fputc('\n', log), fclose(log);
    va_end(values);
}

/* ---- Devices and contexts ---- */

static size_t total_bytes(void) { return (size_t)setting("MOCK_MEGABYTES", 15000) << 20; }

CUresult cuInit(unsigned flags) { return setting("MOCK_DEVICES", 1) ? OK : CUDA_ERROR_NO_DEVICE; }

CUresult cuDriverGetVersion(int *version) { return *version = setting("MOCK_DRIVER", 12090), OK; }

CUresult cuDeviceGetCount(int *count) { return *count = setting("MOCK_DEVICES", 1), OK; }

CUresult cuDeviceGet(CUdevice *device, int ordinal) { return *device = ordinal, OK; }

CUresult cuDeviceGetName(char *name, int size, CUdevice device) {
    return snprintf(name, size, "Mock GPU"), OK;
}

CUresult cuDeviceGetUuid(CUuuid *uuid, CUdevice device) { return memset(uuid, 1 + device, sizeof *uuid), OK; }

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) { return *bytes = total_bytes(), OK; }

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
    switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
        return *value = setting("MOCK_SM", 75) / 10, OK;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
        return *value = setting("MOCK_SM", 75) % 10, OK;
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
        return *value = setting("MOCK_MULTIPROCESSORS", 40), OK;
    case CU_DEVICE_ATTRIBUTE_UNIFIED_ADDRESSING:
        return *value = 1, OK;
    default:
        return note("attribute %d is taken as 0", attribute), *value = 0, OK;
    }
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    return setting("MOCK_BUSY", 0) ? CUDA_ERROR_DEVICE_UNAVAILABLE : (retained++, *context = PRIMARY, OK);
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) { return retained--, OK; }

CUresult cuDevicePrimaryCtxGetState(CUdevice device, unsigned *flags, int *active) {
    return *flags = 0, *active = retained > 0, OK;
}

CUresult cuCtxGetCurrent(CUcontext *context) { return *context = depth ? PRIMARY : NULL, OK; }

CUresult cuCtxSetCurrent(CUcontext context) {
    return depth = context ? (depth ? depth : 1) : depth - (depth > 0), OK;
}

CUresult cuCtxPushCurrent(CUcontext context) { return depth++, OK; }

CUresult cuCtxPopCurrent(CUcontext *context) {
    NEEDS_CONTEXT;
    if (context) *context = PRIMARY;
    return depth--, OK;
}

CUresult cuCtxGetDevice(CUdevice *device) {
    NEEDS_CONTEXT;
    return *device = 0, OK;
}

CUresult cuCtxSynchronize(void) {
    NEEDS_CONTEXT;
    return OK;
}

CUresult cuStreamSynchronize(CUstream stream) {
    NEEDS_CONTEXT;
    return note("synchronise stream %p", stream), OK;
}

CUresult cuStreamGetCtx(CUstream stream, CUcontext *context) {
    NEEDS_CONTEXT;
    return *context = PRIMARY, OK;
}

CUresult cuGetErrorName(CUresult error, const char **name) {
#define NAMED(code)                                                                                          \
    if (error == code) return *name = #code, OK
    NAMED(CUDA_ERROR_OUT_OF_MEMORY);
    NAMED(CUDA_ERROR_DEVICE_UNAVAILABLE);
    NAMED(CUDA_ERROR_LAUNCH_TIMEOUT);
    return *name = "an error of the mock driver", OK;
}

CUresult cuGetErrorString(CUresult error, const char **text) { return cuGetErrorName(error, text); }

/* ---- Memory ---- */

enum { MOST_ALLOCATIONS = 1 << 14 };

static Span allocations[MOST_ALLOCATIONS];
static size_t used_bytes;

static Span *allocation_of(uint64_t address, size_t bytes) {
    for (Span *span = allocations; span < allocations + MOST_ALLOCATIONS; span++)
        if (span->start <= address && address + bytes <= span->stop) return span;
    return NULL;
}

CUresult cuMemGetInfo(size_t *free, size_t *total) {
    NEEDS_CONTEXT;
    return *total = total_bytes(), *free = *total - used_bytes, OK;
}

static int lacks(size_t bytes) {
    size_t taken = (size_t)setting("MOCK_TAKEN_MEGABYTES", 0) << 20; /* by others, unannounced */
    return used_bytes + taken + bytes > total_bytes() && (note("out of memory for %zu bytes", bytes), 1);
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
    NEEDS_CONTEXT;
    if (lacks(bytes)) return CUDA_ERROR_OUT_OF_MEMORY;
    void *memory =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (executes()) memset(memory, 0xA5, bytes);
    pthread_mutex_lock(&lock);
    *allocation_of(0, 0) = (Span){*address = (uint64_t)memory, (uint64_t)memory + bytes}, used_bytes += bytes;
    pthread_mutex_unlock(&lock);
    return note("allocate %zu bytes, %zu in all", bytes, used_bytes), OK;
}

CUresult cuMemFree(CUdeviceptr address) {
    Span *span = allocation_of(address, 1);
    if (!span || span->start != address) return CUDA_ERROR_INVALID_VALUE;
    used_bytes -= span->stop - address, munmap((void *)address, span->stop - address);
    return *span = (Span){0, 0}, OK;
}

CUresult cuMemsetD8(CUdeviceptr address, unsigned char value, size_t bytes) {
    NEEDS_CONTEXT;
    if (!allocation_of(address, bytes)) return CUDA_ERROR_INVALID_VALUE;
    if (executes() || bytes < 4 << 20) memset((void *)address, value, bytes);
    return note("set %zu bytes", bytes), OK;
}

CUresult cuMemcpy(CUdeviceptr to, CUdeviceptr from, size_t bytes) {
    NEEDS_CONTEXT;
    int up = allocation_of(to, bytes) != NULL;
    if (!up && !allocation_of(from, bytes)) return CUDA_ERROR_INVALID_VALUE;
    memcpy((void *)to, (void *)from, bytes);
    return note("%s %zu bytes", up ? "upload" : "download", bytes), OK;
}

/* ---- Kernels ---- */

typedef struct {
    Entry *entry;
    int parameter_bytes, accesses;
    char label[32];
} Kernel;

const char *(*mock_translate)(const char *name); /* set by Python: gives the path of a shared library */

CUresult cuLibraryLoadData(CUlibrary *library, const void *image, CUjit_option *a, void **b, unsigned c,
                           CUlibraryOption *d, void **e, unsigned f) {
    const Elf64_Ehdr *elf = image;
    if (memcmp(image, ELFMAG, SELFMAG) || elf->e_machine != EM_CUDA) return CUDA_ERROR_INVALID_IMAGE;
    int sm = (elf->e_flags >> (elf->e_ident[EI_ABIVERSION] >= 8 ? 8 : 0)) & 0xFF;
    if (lacks((size_t)setting("MOCK_LOAD_MEGABYTES", 0) << 20)) return CUDA_ERROR_OUT_OF_MEMORY;
    note("load a cubin for sm_%d", sm);
    return *library = (CUlibrary)image, sm == setting("MOCK_SM", 75) ? OK : CUDA_ERROR_NO_BINARY_FOR_GPU;
}

CUresult cuLibraryUnload(CUlibrary library) { return OK; }

CUresult cuLibraryGetKernel(CUkernel *handle, CUlibrary library, const char *name) {
    const char *path = mock_translate(name);
    void *code = path ? dlopen(path, RTLD_NOW) : NULL;
    if (!code) return CUDA_ERROR_NOT_FOUND;
    Kernel *kernel = malloc(sizeof *kernel);
    *kernel = (Kernel){dlsym(code, "entry"), *(int *)dlsym(code, "parameter_bytes"),
                       *(int *)dlsym(code, "accesses")};
    strcpy(kernel->label, strstr(name, "describe")  ? "describe"
                          : strstr(name, "advance") ? "advance"
                                                    : "other");
    return *handle = (CUkernel)kernel, OK;
}

CUresult cuKernelGetAttribute(int *value, CUfunction_attribute attribute, CUkernel kernel, CUdevice device) {
    return *value = attribute == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK ? 1024 : 0, OK;
}

/* A block's threads are coroutines, which take turns from one barrier to the next. */
/* The stacks are off a power of two, or they would evict one another from the cache. */
enum { STACK_BYTES = (1 << 16) + 320, ENDED = -1 };

typedef struct {
    Thread thread;
    jmp_buf resume;
    int line, waits_for_warp;
    uint32_t offered;
} Coroutine;

static struct {
    Kernel *kernel;
    void **parameters;
    Span *spans;
    Coroutine *starting;
    jmp_buf scheduler;
    uint32_t offers[WARP];
} running;

static void barrier(Thread *thread, int line) {
    Coroutine *own = (Coroutine *)thread;
    own->line = line;
    if (!_setjmp(own->resume)) _longjmp(running.scheduler, 1);
}

static const uint32_t *exchange(Thread *thread, uint32_t value, uint32_t mask, int line) {
    Coroutine *own = (Coroutine *)thread;
    if (mask != UINT32_MAX)
        fprintf(stderr, "mock: only whole warps exchange values\n"), fault = CUDA_ERROR_NOT_SUPPORTED;
    own->offered = value, own->waits_for_warp = 1;
    barrier(thread, line);
    own->waits_for_warp = 0;
    return running.offers;
}

static Span locate(Thread *thread, uint64_t address, int bytes, int line) {
    Span *span = allocation_of(address, bytes);
    if (span && address % bytes == 0) return *span;
    fprintf(stderr, "mock: bad address %#lx at PTX line %d, block %lu\n", address, line, thread->ctaid);
    fault = span ? CUDA_ERROR_MISALIGNED_ADDRESS : CUDA_ERROR_ILLEGAL_ADDRESS;
    _longjmp(running.scheduler, 1);
}

static void thread_main(void) {
    for (Thread *thread = &running.starting->thread;;) {
        barrier(thread, ENDED);
        running.kernel->entry(thread, running.parameters, running.spans);
    }
}

static __attribute__((noinline)) void resume(Coroutine *own) {
    if (!_setjmp(running.scheduler)) _longjmp(own->resume, 1);
}

static __attribute__((noinline)) void start(Coroutine *own, char *stack) {
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
    makecontext(&context, thread_main, 0);
    running.starting = own;
    if (!_setjmp(running.scheduler)) setcontext(&context);
}

static void check_together(Coroutine *all, unsigned threads) {
    for (unsigned i = 0; i < threads && !fault; i++)
        if (all[i].line != all[0].line)
            fprintf(stderr, "mock: threads split at a barrier\n"), fault = CUDA_ERROR_LAUNCH_FAILED;
}

/* Up to its end, or to a barrier of the whole block. Hardware promises no order, so keep changing it. */
static void run_warp(Coroutine *lanes, unsigned count) {
    static unsigned turn;
    do {
        turn++;
        for (unsigned i = 0; i < count && !fault; i++) resume(lanes + (turn % 3 ? count - 1 - i : i));
        check_together(lanes, count);
        for (unsigned i = 0; i < count; i++) running.offers[i] = lanes[i].offered;
    } while (lanes[0].waits_for_warp && !fault);
}

static void execute(Kernel *kernel, unsigned blocks, unsigned threads, void **parameters) {
    char shared[1024], *stacks = malloc((size_t)threads * STACK_BYTES);
    Coroutine *all = calloc(threads, sizeof *all);
    running.kernel = kernel, running.parameters = parameters,
    running.spans = calloc(kernel->accesses, sizeof(Span));
    for (unsigned i = 0; i < threads; i++) {
        all[i].thread = (Thread){i, threads, 0, blocks, shared, barrier, exchange, locate};
        start(all + i, stacks + (size_t)i * STACK_BYTES);
    }
    for (unsigned block = blocks; block-- && !fault;) {
        memset(shared, 0xA5, sizeof shared);
        for (unsigned i = 0; i < threads; i++) all[i].thread.ctaid = block;
        do {
            for (unsigned first = 0; first < threads; first += WARP)
                run_warp(all + first, threads - first < WARP ? threads - first : WARP);
            check_together(all, threads);
        } while (all[0].line != ENDED && !fault);
    }
    uint64_t atomics = 0;
    for (unsigned i = 0; i < threads; i++) atomics += all[i].thread.atomics;
    if (setting("MOCK_COUNT_ATOMICS", 0)) note("atomics %lu", atomics);
    free(stacks), free(all), free(running.spans);
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned y, unsigned z, unsigned threads,
                        unsigned thread_y, unsigned thread_z, unsigned shared_bytes, CUstream stream,
                        void **parameters, void **extra) {
    NEEDS_CONTEXT;
    Kernel *kernel = (Kernel *)function;
    if (!blocks || blocks > INT32_MAX || !threads || threads > 1024 || kernel->parameter_bytes > 4096)
        return CUDA_ERROR_INVALID_VALUE;
    if (y * z * thread_y * thread_z != 1 || shared_bytes || extra) return CUDA_ERROR_NOT_SUPPORTED;
    if (lacks((size_t)setting("MOCK_LAUNCH_MEGABYTES", 0) << 20)) return CUDA_ERROR_OUT_OF_MEMORY;
    static long launches;
    if (++launches > setting("MOCK_MOST_LAUNCHES", LONG_MAX)) return fault = CUDA_ERROR_LAUNCH_TIMEOUT, OK;
    note("launch %s %u x %u, %d bytes of parameters, stream %p", kernel->label, blocks, threads,
         kernel->parameter_bytes, stream);
    pthread_mutex_lock(&lock);
    if (executes()) execute(kernel, blocks, threads, parameters);
    pthread_mutex_unlock(&lock);
    return OK; /* a fault shows at the next call */
}

CUresult cuLaunchKernelEx(const CUlaunchConfig *c, CUfunction function, void **parameters, void **extra) {
    return cuLaunchKernel(function, c->gridDimX, c->gridDimY, c->gridDimZ, c->blockDimX, c->blockDimY,
                          c->blockDimZ, c->sharedMemBytes, c->hStream, parameters, extra);
}

/* ---- Entry points by name. One that is not written above says so when it is called. ---- */

static char *missing[2048];
static int missing_count;

static CUresult refuse(int number) {
    return fprintf(stderr, "mock: %s is not written\n", missing[number]), CUDA_ERROR_NOT_SUPPORTED;
}

#include "stubs.h" /* stubs[n]() calls refuse(n) */

CUresult cuGetProcAddress(const char *name, void **address, int version, cuuint64_t flags,
                          CUdriverProcAddressQueryResult *status) {
    void *self = dlopen("libcuda.so.1", RTLD_NOW);
    char newer[128];
    snprintf(newer, sizeof newer, "%s_v2", name);
    int too_new = version > setting("MOCK_DRIVER", 12090);
    if (status) *status = too_new ? CU_GET_PROC_ADDRESS_VERSION_NOT_SUFFICIENT : CU_GET_PROC_ADDRESS_SUCCESS;
    if (too_new) return *address = NULL, OK;
    if ((*address = dlsym(self, newer)) || (*address = dlsym(self, name))) return OK;
    int number = 0;
    while (number < missing_count && strcmp(missing[number], name)) number++;
    if (number == missing_count) missing[missing_count++] = strdup(name);
    return *address = stubs[number], OK;
}
