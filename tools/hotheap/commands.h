/* The subcommands. Each takes the words after its name, up to a NULL, and returns an exit status.
 */
#pragma once

enum {
    EXIT_USAGE = 2
};

int run_command(char **words);
void print_run_help(void);

int profile_command(char **words);
void print_profile_help(void);

int report_command(char **words);
void print_report_help(void);

int diff_command(char **words);
void print_diff_help(void);

int top_command(char **words);
void print_top_help(void);

int doctor_command(char **words);
void print_doctor_help(void);
