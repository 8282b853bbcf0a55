// Goroutines that use C's heap, recover from nil pointers and sleep in system calls on their own
// small stacks, in rounds, until standard input ends.
package main

/*
#include <stdlib.h>
#include <string.h>
static char *page(int i) { return memset(malloc(2048), i, 2048); }
*/
import "C"

import (
	"fmt"
	"io"
	"os"
	"sync"
	"syscall"
	"unsafe"
)

const workers, pagesEach = 8, 2500

func recovers(missing *int) (recovered bool) {
	defer func() { recovered = recover() != nil }()
	*missing = 1
	return
}

// Go's own signals may interrupt these calls, but nothing may fail otherwise.
func check(err error) {
	if err != nil && err != syscall.EINTR {
		panic(err)
	}
}

func round(pages []*C.char, ends []int) (sum int) {
	for i, page := range pages {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(page)), 2048)
		if i%250 == 0 {
			check(syscall.Nanosleep(&syscall.Timespec{Nsec: 2e6}, nil))
			_, err := syscall.Write(ends[1], bytes[:1])
			check(err)
			_, err = syscall.Read(ends[0], bytes[1:2])
			check(err)
		}
		sum += int(bytes[1])
	}
	if !recovers(nil) {
		panic("no fault")
	}
	return
}

func main() {
	done := make(chan bool)
	sums := make([]int, workers)
	var group sync.WaitGroup
	for worker := range sums {
		group.Add(1)
		go func(sum *int) {
			defer group.Done()
			pages, ends := make([]*C.char, pagesEach), make([]int, 2)
			check(syscall.Pipe(ends))
			for i := range pages {
				pages[i] = C.page(C.int(i))
			}
			for *sum = round(pages, ends); ; {
				if round(pages, ends) != *sum {
					panic("the pages changed")
				}
				select {
				case <-done:
					return
				default:
				}
			}
		}(&sums[worker])
	}
	io.Copy(io.Discard, os.Stdin)
	close(done)
	group.Wait()
	fmt.Println(sums)
}
