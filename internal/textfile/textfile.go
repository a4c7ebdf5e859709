// Package textfile turns a file, as an editor or a spreadsheet saved it, into plain UTF-8 with \n
// at the end of each line. It is the one place that knows about encodings.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The encodings that are recognized without being named, by their names on the web.
const (
	plainUTF8   = "utf-8"
	windows1252 = "windows-1252"
	utf16LE     = "utf-16le"
	utf16BE     = "utf-16be"
	utf32LE     = "utf-32le"
	utf32BE     = "utf-32be"
)

// marks are the byte-order marks. That of UTF-32 begins like that of UTF-16, and so comes first.
var marks = []struct{ bytes, encoding string }{
	{"\xef\xbb\xbf", plainUTF8}, {"\xff\xfe\x00\x00", utf32LE}, {"\x00\x00\xfe\xff", utf32BE}, {"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

// ErrEncoding is wrapped by the errors that naming the right encoding would fix.
var ErrEncoding = errors.New("save the file as UTF-8")

// Windows programs that translate line ends twice write \r\r\n.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns a file's text and the name of its encoding. A byte-order mark decides the encoding. Without one it
// is named or, if that is empty, guessed from the bytes. An error about the text gives the line's number.
func Decode(data []byte, named string) (text, name string, err error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", "", errors.New("the file is a workbook or an archive, not text; in a spreadsheet, save it as CSV")
	}
	name = named
	for _, mark := range marks {
		if rest, marked := bytes.CutPrefix(data, []byte(mark.bytes)); marked {
			data, name = rest, mark.encoding
			break
		}
	}
	guessed := name == ""
	if guessed {
		name = guess(data)
	}
	if name != plainUTF8 {
		if data, err = toUTF8(data, name); err != nil {
			return "", "", fmt.Errorf("%q is not a known encoding; examples are utf-8, windows-1250 and shift_jis", name)
		}
	}
	// DOS ended a file with Ctrl-Z.
	text = strings.TrimRight(string(data), "\x1a")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	return text, name, check(text, name, guessed)
}

func toUTF8(data []byte, name string) ([]byte, error) {
	found, err := lookUp(name)
	if err != nil {
		return nil, err
	}
	return found.NewDecoder().Bytes(data)
}

func lookUp(name string) (encoding.Encoding, error) {
	switch name {
	case utf32LE:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case utf32BE:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	}
	return htmlindex.Get(name)
}

// guess tells UTF-16 by the zero bytes of its ASCII characters, and UTF-8 by being valid.
func guess(data []byte) string {
	var zeros [2]int
	sample := data[:min(len(data), 1024)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(sample)/4:
		return utf16LE
	case zeros[0] > len(sample)/4:
		return utf16BE
	case utf8.Valid(data):
		return plainUTF8
	}
	return windows1252
}

func check(text, name string, guessed bool) error {
	number := 0
	for line := range strings.Lines(text) {
		number++
		switch {
		case strings.Contains(line, "\x00"):
			return fmt.Errorf("line %d has a NUL character, so the file is damaged or is not text", number)
		case guessed && name == windows1252 && !western(line):
			return fmt.Errorf(
				"line %d would read %.80q in Windows-1252, which looks wrong, and the file is not all UTF-8; %w",
				number, strings.TrimSpace(line), ErrEncoding)
		// Decoders put U+FFFD for what they cannot read.
		case !utf8.ValidString(line) || (name != plainUTF8 && strings.ContainsRune(line, utf8.RuneError)):
			return fmt.Errorf("line %d is not valid %s; %w", number, name, ErrEncoding)
		}
	}
	return nil
}

// punctuation is what Windows-1252 has beyond ASCII that may stand next to a letter.
const punctuation = "\u00a0\u00ad‘’‚“”„«»´–—…·•°®©™€¿¡"

// western reports whether a line that was read as Windows-1252 looks like it. Other code pages,
// and UTF-8, come out as runs of accents, or as symbols and capitals in the middle of words.
func western(line string) bool {
	run, previous := 0, ' '
	for _, r := range line {
		if run++; r < utf8.RuneSelf || r == '\u00a0' {
			run = 0
		}
		switch {
		case r < utf8.RuneSelf:
		case run > 3, unicode.IsControl(r), r == utf8.RuneError:
			return false
		case (previous == 'Ã' || previous == 'Â') && !unicode.IsLetter(r), previous == 'â' && r == '€':
			return false
		case strings.ContainsRune(punctuation, r):
		case unicode.IsLetter(previous) && !unicode.IsLetter(r), unicode.IsLower(previous) && unicode.IsUpper(r):
			return false
		}
		previous = r
	}
	return true
}
