/* Has the stop signal interrupt libc's calls on our own thread, to see how libc makes them. */
#pragma once

/* For a quiet thread, after stop_signal_install and outside any pause or watch. */
void rehearse_cancellable_calls(void);
