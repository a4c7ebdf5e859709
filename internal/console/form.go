package console

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"html/template"
	"reflect"
	"slices"
	"strings"
	"time"
)

// form is one form of a page, as its template draws it.
type form struct {
	r *request
	// Do names the action, and Target what it is done to.
	Do, Target string
	// Failed is set on the form that was just posted and refused.
	Failed bool

	Title, Text, Label string
}

// Form returns the form of an action. target tells apart the forms of a page that have the same action.
func (r *request) Form(do string, target ...any) form {
	f := form{r: r, Do: do, Target: fmt.Sprint(target...)}
	f.Failed = r.refusal != nil && r.text("do") == do && r.text("target") == f.Target
	return f
}

// anchor makes an element id from text that may hold anything.
func anchor(prefix string, parts ...any) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return prefix + "-" + hex.EncodeToString(sum[:6])
}

// ID is the id of the form's dialog, and begins those of its fields.
func (f form) ID() string {
	if f.Target == "" {
		return f.Do
	}
	return anchor(f.Do, f.Target)
}

// Action is where the form posts.
func (f form) Action() string { return f.r.Here() }

// CSRFToken ties the form to the login.
func (f form) CSRFToken() string { return f.r.CSRFToken() }

// CSRFToken goes into every form.
func (r *request) CSRFToken() string { return r.browser.CSRFToken }

// Once is the form's idempotency key.
func (form) Once() string { return rand.Text() }

// Opener returns the attributes of a button that opens the form's dialog.
func (f form) Opener() template.HTMLAttr {
	return template.HTMLAttr(`type="button" command="show-modal" commandfor="` + template.HTMLEscapeString(f.ID()) + `"`)
}

// Titled heads the form's dialog.
func (f form) Titled(title string, text ...string) form {
	f.Title, f.Text = title, strings.Join(text, " ")
	return f
}

// Button labels the form's button.
func (f form) Button(label string) form {
	f.Label = label
	return f
}

// Confirming makes the form a confirmation dialog.
func (f form) Confirming(title, text, label string) form { return f.Titled(title, text).Button(label) }

// FailedWith reports whether the form was refused with something typed in any of the named fields.
func (f form) FailedWith(names ...string) bool {
	return f.Failed && slices.ContainsFunc(names, f.r.checked)
}

// Problem is why the form was refused, unless one of its fields says that.
func (f form) Problem() string {
	if !f.Failed {
		return ""
	}
	for name := range f.r.req.PostForm {
		if f.problemOf(name) != "" {
			return ""
		}
	}
	f.r.explained = true
	return f.r.explain(f.r.refusal)
}

func (f form) problemOf(name string) string {
	if !f.Failed {
		return ""
	}
	for _, wrong := range f.r.refusal.Errors {
		if field, _, _ := strings.Cut(wrong.Field, "["); field == name {
			return sentence(apiNames.Replace(wrong.Message))
		}
	}
	return ""
}

// field is one control with its label. Templates refine it with the functions in fieldOptions.
type field struct {
	ID, Name, Label, Type             string
	Hint, Placeholder, Complete, List string
	Problem                           string
	Options                           []option
	Required, Disabled, Focused       bool
	Value                             string
	// typed is set when Value is what the person entered, which no default replaces.
	typed bool
}

// option is one choice of a select.
type option struct{ Value, Label string }

// Field returns a control of the form. Its type is that of an input, or select or textarea.
func (f form) Field(kind, name, label string) field {
	control := field{ID: f.ID() + "-" + name, Name: name, Label: label, Type: kind, Problem: f.problemOf(name)}
	control.Focused = control.Problem != ""
	f.r.explained = f.r.explained || control.Problem != ""
	control.typed = f.Failed
	if control.typed && kind != "password" {
		control.Value = f.r.verbatim(name)
	}
	return control
}

// Filter returns a control whose value is a parameter of the page's URL.
func (r *request) Filter(kind, name, label string) field {
	return field{
		ID: "filter-" + name, Name: name, Label: label, Type: kind, Value: r.Query(name), typed: r.Query(name) != "",
	}
}

var fieldOptions = template.FuncMap{
	"hint":        func(text string, f field) field { f.Hint = text; return f },
	"placeholder": func(text string, f field) field { f.Placeholder = text; return f },
	"complete":    func(token string, f field) field { f.Complete = token; return f },
	"suggest":     func(list string, f field) field { f.List = list; return f },
	"required":    func(f field) field { f.Required = true; return f },
	"focused":     func(f field) field { f.Focused = true; return f },
	"enabled":     func(on bool, f field) field { f.Disabled = !on; return f },
	"options":     func(options []option, f field) field { f.Options = append(f.Options, options...); return f },
	"option": func(value, label string, f field) field {
		f.Options = append(f.Options, option{value, label})
		return f
	},
	"chosen": func(value any, f field) field { f.Value = inputText(value); return f },
	"value": func(value any, f field) field {
		if !f.typed {
			f.Value = inputText(value)
		}
		return f
	},
}

// inputText writes a value as a control holds it.
func inputText(value any) string {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return ""
		}
		value = v.Elem().Interface()
	}
	switch v := value.(type) {
	case nil:
		return ""
	case bool:
		if !v {
			return ""
		}
	case time.Time:
		return v.UTC().Format(inputTime)
	case []string:
		return strings.Join(v, ", ")
	}
	return fmt.Sprint(value)
}

// choices offers some values of an enumeration under their own names.
func choices[S ~string](values ...S) []option {
	options := make([]option, len(values))
	for i, value := range values {
		options[i] = option{string(value), words(value)}
	}
	return options
}

// Offers reports whether the page has an action, for a part that several pages share.
func (r *request) Offers(do string) bool { return r.page.actions[do] != nil }
