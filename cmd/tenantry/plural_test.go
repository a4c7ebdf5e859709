package main

import (
	"testing"

	"github.com/tenantry/tenantry/internal/apptest"
)

func TestACountOfOneIsSingular(t *testing.T) {
	t.Parallel()
	store := apptest.SQLite(t)
	s := apptest.Start(t, store)
	o := s.Org("free")
	invoke(t, s, "email\nnobody\n", "import", "members", "--org", o.ID, "-").fails(": 1 row, read as", "1 of 1 row failed")
	on(t, store, "verify").succeeds("Checked 1 organization, ")
}
