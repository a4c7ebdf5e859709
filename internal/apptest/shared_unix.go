//go:build unix

package apptest

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
)

const canShare = true

// lockFile waits for a lock that lasts until the file is closed or this process ends.
func lockFile(file *os.File) error {
	for {
		if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}

// detach keeps a command out of reach of the signals that go to this process's group. It also closes the three files
// that a fuzzing worker inherits, since the fuzzer waits until every copy of them is closed.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr, cmd.ExtraFiles = &syscall.SysProcAttr{Setsid: true}, make([]*os.File, 3)
}

func running(pid int) bool { return !errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }
