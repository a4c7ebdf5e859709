package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/tenantry/tenantry/internal/deliver"
	"github.com/tenantry/tenantry/internal/user"
)

// DiscoveryConfig says how the server is found, and how it finds the account service and the database.
type DiscoveryConfig struct {
	ConsulURL             string        `group:"Consul" placeholder:"URL" help:"Register with this Consul agent: http://127.0.0.1:8500."`
	ConsulToken           string        `group:"Consul" placeholder:"TOKEN" help:"ACL token for Consul."`
	ConsulAdvertise       string        `group:"Consul" placeholder:"HOST[:PORT]" help:"Where Consul and other services reach this server. By default the listening address, or the host's name if that is every address."`
	ConsulInterval        time.Duration `group:"Consul" default:"10s" help:"How often Consul checks /health, and the server checks its registration."`
	ConsulAccountService  string        `group:"Consul" default:"account_service" help:"Name of the account service in Consul; empty not to look for it."`
	ConsulDatabaseService string        `group:"Consul" placeholder:"NAME" help:"Name of PostgreSQL in Consul. Its host and port replace those of --database-url."`

	AccountServiceURL     string        `group:"Account service" placeholder:"URL" help:"Service that is asked whether a user id exists. With Consul, the fallback."`
	AccountServiceToken   string        `group:"Account service" placeholder:"TOKEN" help:"Bearer token for the account service."`
	AccountServiceTimeout time.Duration `group:"Account service" default:"2s" help:"How long to wait for the account service before letting the user through."`
}

func (c *Config) checkDiscovery() error {
	switch {
	case c.ConsulInterval <= 0 || c.AccountServiceTimeout <= 0:
		return errors.New("--consul-interval and --account-service-timeout must be positive")
	case c.ConsulDatabaseService != "" && (c.ConsulURL == "" || c.DatabaseURL == ""):
		return errors.New("--consul-database-service needs --consul-url, and --database-url for the user and the database's name")
	}
	return cmp.Or(checkWebURL("--consul-url", c.ConsulURL), checkWebURL("--account-service-url", c.AccountServiceURL))
}

// discover runs before the store is opened, since Consul may say where that is.
func (a *App) discover(context.Context) error {
	c := a.config
	if err := c.checkDiscovery(); err != nil {
		return err
	}
	if c.AccountServiceURL != "" {
		a.useAccounts(func(context.Context) (string, error) { return c.AccountServiceURL, nil })
	}
	if c.ConsulURL == "" {
		return nil
	}
	advertised, err := a.advertised()
	if err != nil {
		return fmt.Errorf("--consul-advertise: %w", err)
	}
	consul, err := deliver.NewConsul(deliver.ConsulConfig{
		URL: strings.TrimSuffix(c.ConsulURL, "/"), Token: c.ConsulToken, Advertise: advertised, Interval: c.ConsulInterval, Version: Version(),
	}, a.Log)
	if err != nil {
		return fmt.Errorf("--consul-url: %w", err)
	}
	a.Dependencies["consul"] = consul.Works
	a.workers, a.closers = append(a.workers, consul.Run), append(a.closers, consul.Close)
	if c.ConsulAccountService != "" {
		a.useAccounts(func(ctx context.Context) (string, error) { return c.locateAccounts(ctx, consul) })
	}
	if c.ConsulDatabaseService != "" {
		a.locateDatabase = func(ctx context.Context) (string, uint16, bool) {
			found, ok := consul.Locate(ctx, c.ConsulDatabaseService)
			return found.Host, found.Port, ok
		}
	}
	return nil
}

func (a *App) useAccounts(locate func(context.Context) (string, error)) {
	a.accounts = &user.Accounts{Locate: locate, Token: a.config.AccountServiceToken, Timeout: a.config.AccountServiceTimeout, Log: a.Log}
	a.Dependencies["account_service"] = a.accounts.Works
}

// locateAccounts returns the configured URL, at the host and port that Consul has, if it has any.
func (c *DiscoveryConfig) locateAccounts(ctx context.Context, consul *deliver.Consul) (string, error) {
	base, err := url.Parse(cmp.Or(c.AccountServiceURL, "http://"))
	if err != nil {
		return "", err
	}
	if found, ok := consul.Locate(ctx, c.ConsulAccountService); ok {
		base.Host = found.String()
	} else if base.Host == "" {
		return "", fmt.Errorf("Consul gave no address for %s", c.ConsulAccountService)
	}
	return base.String(), nil
}

// advertised returns the address to register, whose parts default to those of the listener.
func (a *App) advertised() (deliver.Address, error) {
	listening, given := a.listener.Addr().(*net.TCPAddr), a.config.ConsulAdvertise
	host, port, err := net.SplitHostPort(given)
	if err != nil {
		host, port = strings.Trim(given, "[]"), strconv.Itoa(listening.Port)
	}
	number, err := strconv.ParseUint(port, 10, 16)
	switch {
	case err != nil || number == 0 || strings.ContainsAny(host, "/ "):
		err = errors.New("must be a host, or a host and a port")
	case host == "" && listening.IP.IsUnspecified():
		host, err = os.Hostname()
	case host == "":
		host = listening.IP.String()
	}
	return deliver.Address{Host: host, Port: uint16(number)}, err
}
