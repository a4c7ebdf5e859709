package org_test

import (
	"testing"

	"github.com/tenantry/tenantry/internal/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }
