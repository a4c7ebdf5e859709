//go:build !linux

package pgtest

import (
	"context"
	"os/exec"
	"syscall"
)

const (
	utf8Locale        = "en_US.UTF-8"
	immediateShutdown = syscall.SIGQUIT
)

// Unprivileged returns a command that works in a folder.
func Unprivileged(folder, program string, args ...string) (*exec.Cmd, error) {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir = folder
	return cmd, nil
}
