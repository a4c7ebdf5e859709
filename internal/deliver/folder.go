package deliver

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/wneessen/go-mail"
)

// Folder keeps mail as .eml files that only their owner can read, for a server with no SMTP.
type Folder struct {
	Path string
	Log  *slog.Logger
}

func (f Folder) open(context.Context) (sendFunc, func(), error) {
	return f.write, func() {}, os.MkdirAll(f.Path, 0o700)
}

func (f Folder) write(id string, message *mail.Msg) error {
	// Quoted-printable would break a link over lines, where nobody could copy it from.
	for _, part := range message.GetParts() {
		part.SetEncoding(mail.NoEncoding)
	}
	// Written aside and moved into place, so that nobody reads half a message.
	file, err := os.CreateTemp(f.Path, ".partial-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = message.WriteTo(file)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	path := filepath.Join(f.Path, id+".eml")
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	f.Log.Info("mail was written to a file, since --smtp-url is not set", "path", path)
	return nil
}
