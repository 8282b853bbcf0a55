/* This process's options. */
#pragma once

#include "base/options.h"

/* Valid after settings_load. Only hh_set_option changes them later, a word at a time. */
extern HIDDEN struct options settings;

/* Reads HOTHEAP_OPTIONS, the first time that it is called. */
void settings_load(void);
