/* Each form of operator delete, with a form of operator new whose blocks it takes. */
#pragma once

#include <cstddef>
#include <new>

/* clang hides these unless it is given -fsized-deallocation. */
#ifndef __cpp_sized_deallocation
/* NOLINTBEGIN(misc-new-delete-overloads) */
void operator delete(void *, size_t) noexcept;
void operator delete[](void *, size_t) noexcept;
void operator delete(void *, size_t, std::align_val_t) noexcept;
void operator delete[](void *, size_t, std::align_val_t) noexcept;
/* NOLINTEND(misc-new-delete-overloads) */
#endif

constexpr size_t OVER_ALIGNMENT = 256;
constexpr std::align_val_t over{OVER_ALIGNMENT};

struct operator_form {
    void *(*allocate)(size_t size);
    void (*release)(void *block, size_t size);
    bool aligned;
    bool throws;
};

#define FORM(allocation, release, aligned, throws)                                               \
    {                                                                                            \
        [](size_t n) { return allocation; }, [](void *p, size_t n) { release; }, aligned, throws \
    }

static const operator_form operator_forms[] = {
    FORM(operator new(n), operator delete(p), false, true),
    FORM(operator new(n), operator delete(p, n), false, true),
    FORM(operator new(n, std::nothrow), operator delete(p, std::nothrow), false, false),
    FORM(operator new[](n), operator delete[](p), false, true),
    FORM(operator new[](n), operator delete[](p, n), false, true),
    FORM(operator new[](n, std::nothrow), operator delete[](p, std::nothrow), false, false),
    FORM(operator new(n, over), operator delete(p, over), true, true),
    FORM(operator new(n, over), operator delete(p, n, over), true, true),
    FORM(operator new(n, over, std::nothrow), operator delete(p, over, std::nothrow), true, false),
    FORM(operator new[](n, over), operator delete[](p, over), true, true),
    FORM(operator new[](n, over), operator delete[](p, n, over), true, true),
    FORM(operator new[](n, over, std::nothrow), operator delete[](p, over, std::nothrow), true,
         false),
};
