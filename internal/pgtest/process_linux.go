package pgtest

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

const (
	utf8Locale        = "C.UTF-8"
	immediateShutdown = syscall.SIGQUIT
	nobody            = 65534
)

// Unprivileged returns a command that works in a folder and does not run as root, which database
// servers refuse. It ends if this process dies.
func Unprivileged(folder, program string, args ...string) (*exec.Cmd, error) {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir, cmd.SysProcAttr = folder, &syscall.SysProcAttr{Pdeathsig: immediateShutdown}
	if os.Geteuid() != 0 {
		return cmd, nil
	}
	cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return cmd, os.Chown(folder, nobody, nobody)
}
