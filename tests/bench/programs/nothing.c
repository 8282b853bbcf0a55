/* The shortest process that makes an allocator initialise itself. */

#include <stdlib.h>

int main(void)
{
    free(malloc(32));
    return 0;
}
