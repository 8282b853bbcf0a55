AC_PREREQ([2.69])
AC_INIT([hotheap], [0.1.0])
AC_CONFIG_SRCDIR([src/base/options.c])
AC_CONFIG_AUX_DIR([autotools])
AC_CONFIG_MACRO_DIRS([autotools/m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects -Wall -Wno-portability tar-ustar])
AM_SILENT_RULES([yes])

AC_CANONICAL_HOST
AS_CASE([$host], [x86_64-*-linux-gnu | aarch64-*-linux-gnu], [],
        [AC_MSG_ERROR([hotheap needs Linux with glibc on x86-64 or aarch64, not $host])])
AM_CONDITIONAL([AARCH64], [test "$host_cpu" = aarch64])

AC_ARG_ENABLE([debug],
    [AS_HELP_STRING([--enable-debug], [check assertions and the lock order at run time])])
AS_IF([test "x$enable_debug" = xyes],
      [AC_DEFINE([HOTHEAP_DEBUG], [1], [Check assertions and the lock order.])
       : "${CFLAGS=-g -Og}"])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static pic-only])
AC_CHECK_TOOL([OBJCOPY], [objcopy])
AS_IF([test -z "$OBJCOPY"], [AC_MSG_ERROR([objcopy is missing: install the package binutils])])
AC_CHECK_FUNC([_dl_find_object], [], [AC_MSG_ERROR([hotheap needs glibc 2.35 or later])])

m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg.m4 is missing: install the package pkg-config])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"],
      [AC_MSG_ERROR([pkg-config is missing: install the package pkg-config])])

dnl HOTHEAP_REQUIRE(PREFIX, MODULE, DEBIAN-PACKAGE)
AC_DEFUN([HOTHEAP_REQUIRE],
    [PKG_CHECK_MODULES([$1], [$2], [], [AC_MSG_ERROR([$2 is missing: install the package $3])])])

HOTHEAP_REQUIRE([JEMALLOC], [jemalloc >= 5.3], [libjemalloc-dev])
HOTHEAP_REQUIRE([LIBUNWIND], [libunwind-generic], [libunwind-dev])
HOTHEAP_REQUIRE([NUMA], [numa], [libnuma-dev])
HOTHEAP_REQUIRE([LIBDW], [libdw], [libdw-dev])
HOTHEAP_REQUIRE([JANSSON], [jansson >= 2.14], [libjansson-dev])
HOTHEAP_REQUIRE([YAJL], [yajl], [libyajl-dev])
HOTHEAP_REQUIRE([ZLIB], [zlib], [zlib1g-dev])
AC_CHECK_LIB([iberty], [cplus_demangle], [AC_SUBST([LIBIBERTY_LIBS], [-liberty])],
             [AC_MSG_ERROR([libiberty is missing: install the package libiberty-dev])])

PKG_CHECK_VAR([JEMALLOC_LIBDIR], [jemalloc], [libdir])
AC_SUBST([JEMALLOC_ARCHIVE], [$JEMALLOC_LIBDIR/libjemalloc_pic.a])
AS_IF([test -f "$JEMALLOC_ARCHIVE"], [],
      [AC_MSG_ERROR([$JEMALLOC_ARCHIVE is missing: install the package libjemalloc-dev])])

dnl Linked in and hidden: loading it would slow every start, and could replace the program's own.
HOTHEAP_REQUIRE([ZSTD], [libzstd >= 1.4], [libzstd-dev])
AC_SUBST([ZSTD_ARCHIVE], [$($CC $LDFLAGS -print-file-name=libzstd.a)])
AS_IF([test -f "$ZSTD_ARCHIVE"], [],
      [AC_MSG_ERROR([$ZSTD_ARCHIVE is missing: install the package libzstd-dev])])

PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
    [AC_MSG_WARN([cmocka is missing: make check needs the package libcmocka-dev])])
AC_ARG_VAR([PYTHON], [the Python 3 that runs the tests and benchmarks])
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin:$PATH])
AC_ARG_VAR([PYTEST_FLAGS], [which tests make check runs, as flags of pytest])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
