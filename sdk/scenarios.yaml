# What every client must do. scenario_test.go runs this list against the built binary for Go, TypeScript, and
# Python's Tenantry and AsyncTenantry, and its types say what each field means.
#
# Each scenario has an organization of its own, $org, with 100 credits. $reservation and $charge are the last ids seen.

- name: A spend is counted, and a check is not
  steps:
    - {call: usage.consume, body: {amounts: {credits: 40}}, value: {allowed: true, quotas: [{remaining: 60}]}}
    - {call: usage.check, body: {amounts: {credits: 61}}, value: {allowed: false}}
    - {call: usage.refund, body: {charge_id: $charge, amounts: {credits: 15}}, value: {refunded: {credits: 15}}}
    - {credits: {used: 25}}

- name: A refusal carries its decision and is not retried
  steps:
    - call: usage.consume
      body: {amounts: {credits: 101}}
      requests: 1
      error: {kind: quota, status: 409, code: QUOTA_EXCEEDED, waits: false, decision: {quotas: [{limit: 100}]}}
    - {credits: {used: 0}}

- name: A refusal says when waiting will help
  steps:
    - {server: "PUT /admin/organizations/$org/quotas", body: {quotas: {credits/5h: 10}}}
    - {call: usage.consume, body: {amounts: {credits: 10}}}
    - call: usage.consume
      body: {amounts: {credits: 1}}
      requests: 1
      error: {kind: quota, waits: true, decision: {quotas: [{window: 5h}]}}

- name: Any other error has its status and code
  steps:
    - {call: members.get, id: nobody, error: {kind: api, status: 404, code: NOT_FOUND}}
    - {call: usage.consume, body: {amounts: {credits: -1}}, error: {kind: api, status: 422, code: VALIDATION_FAILED}}

- name: A lost reply is charged once
  steps:
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [lose reply, cut reply], requests: 3}
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [lose request], requests: 2}
    - {credits: {used: 20}}

- name: A reply that never comes times out and is charged once
  steps:
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [hang], timeout_ms: 1000}
    - {credits: {used: 10}}

- name: A server that is killed before it answers charges once
  steps:
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [crash]}
    - {credits: {used: 10}}

- name: Retries are bounded
  steps:
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [502, 503, 504], requests: 4}
    - call: usage.consume
      body: {amounts: {credits: 10}}
      faults: [503, 503, 503, 503]
      requests: 4
      error: {kind: unavailable}
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [500], requests: 1, error: {kind: api, status: 500}}
    - {credits: {used: 10}}

- name: Retry-After is waited for, unless it is far off
  steps:
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [429 for 1 second], requests: 2}
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [503 for an hour], requests: 1, error: {kind: unavailable}}
    - {call: usage.consume, body: {amounts: {credits: 10}}, faults: [429], requests: 1, error: {kind: api, status: 429}}
    - {credits: {used: 10}}

- name: Another server's reply is never a yes
  steps:
    - {call: usage.consume, body: {amounts: {credits: 1}}, faults: [redirect], requests: 1, error: {kind: api, status: 302}}
    - {call: usage.consume, body: {amounts: {credits: 1}}, faults: [web page], requests: 1, error: {kind: other}}

- name: A call can be cancelled
  steps:
    - {call: usage.check, body: {amounts: {credits: 1}}, faults: [hang], cancel: true, requests: 1, error: {kind: cancelled}}

- name: A key of the caller's makes a change happen once
  steps:
    - {call: usage.consume, key: order-17, body: {amounts: {credits: 10}}}
    - {restart: true}
    - {call: usage.consume, key: order-17, body: {amounts: {credits: 10}}}
    - {call: usage.consume, key: order-17, body: {amounts: {credits: 11}}, error: {code: IDEMPOTENCY_KEY_REUSED}}
    - {credits: {used: 10}}

- name: Each item of a batch is decided alone, and once despite lost replies and a crash
  steps:
    - {call: usage.consume, key: order-17, body: {amounts: {credits: 5}}}
    - call: usage.batch
      faults: [lose reply, crash]
      body:
        items:
          - {organization_id: $org, amounts: {credits: 30}}
          - {organization_id: $org, amounts: {credits: 30}}
          - {organization_id: $org, amounts: {credits: 50}}
          - {organization_id: $org, amounts: {credits: 5}, idempotency_key: order-17}
          - {organization_id: nowhere, amounts: {credits: 1}}
      value:
        results:
          - {status: 200, replayed: true, decision: {quotas: [{used: 35}]}}
          - {status: 200, replayed: true, decision: {quotas: [{used: 65}]}}
          - {status: 409, problem: {code: QUOTA_EXCEEDED}}
          - {status: 200, replayed: true, decision: {quotas: [{used: 5}]}}
          - {status: 404}
    - {credits: {used: 65}}

- name: A batch counts again, unless it is repeated under the caller's key
  steps:
    - {call: usage.batch, body: &batch {items: [{organization_id: $org, amounts: {credits: 10}}]}}
    - {call: usage.batch, body: *batch}
    - {call: usage.batch, body: *batch, key: flush-1}
    - {call: usage.batch, body: *batch, key: flush-1, value: {results: [{replayed: true}]}}
    - {credits: {used: 30}}
    - {call: usage.consume, body: {amounts: {credits: 10}}, key: "flush-1:0"}
    - {credits: {used: 40}}

- name: An id arrives unchanged, or is refused
  steps:
    - {call: members.add, body: {user_id: "zoë/李 ?#%"}}
    - {call: members.get, id: "zoë/李 ?#%", value: {user_id: "zoë/李 ?#%"}}
    - {call: usage.consume, as: "zoë/李 ?#%", correlation_id: trace-1, body: {amounts: {credits: 1}}}
    - {call: usage.ledger, value: [{user_id: "zoë/李 ?#%", correlation_id: trace-1}], body: {key: credits}}
    - {call: members.get, id: "", requests: 0, error: {kind: other}}
    - {call: usage.consume, as: "", body: {amounts: {credits: 1}}, requests: 0, error: {kind: other}}
    - {call: usage.consume, as: internal-service, body: {amounts: {credits: 1}}, requests: 0, error: {kind: other}}
    - {call: usage.consume, as: "owner ", body: {amounts: {credits: 1}}, requests: 0, error: {kind: other}}
    - {credits: {used: 1}}

- name: Lists go on past a page, by cursor and by offset
  steps:
    - {call: members.add, body: {user_id: ann}}
    - {call: members.add, body: {user_id: bob, role: admin}}
    - {call: members.list, body: {limit: 2}, requests: 2, value: [{user_id: owner}, {user_id: ann}, {user_id: bob}]}
    - {call: grants.create, body: {key: credits, amount: 1, grant_id: first}, faults: [lose reply]}
    - {call: grants.create, body: {key: credits, amount: 2}}
    - {call: grants.create, body: {key: credits, amount: 3}}
    - {call: grants.list, body: {limit: 2}, requests: 2, value: [{amount: 3}, {amount: 2}, {amount: 1}]}
    - {call: grants.revoke, id: first, value: {revoked: 1}}

- name: A plan is changed, and the organization shows it
  steps:
    - {call: plans.change, body: {plan: enterprise}, value: {previous_plan: team}}
    - {call: organizations.get, value: {organization_id: $org, plan: enterprise}}

- name: A route without a method of its own can be called
  steps:
    - {call: create a project, body: {project_id: search, name: Search}, faults: [lose reply], value: {name: Search}}
    - {call: create a project, body: {project_id: chat, name: Chat}}
    - {call: list the projects, body: {limit: 1}, requests: 2, value: [{}, {}]}
    - {call: export the usage, value: true}

- name: Work is charged what it reports
  steps:
    - call: reserve
      body: {amounts: {credits: 60, api_calls: 1}}
      work:
        steps: [{credits: {used: 0, pending: 60}}]
        report: {credits: 12}
      requests: 2
      value: {status: finalized, finalized_amounts: {credits: 12, api_calls: 1}}
    - {credits: {used: 12, pending: 0}}

- name: Work that reports nothing is charged what was reserved
  steps:
    - {call: reserve, body: {amounts: {credits: 60}}, work: {}}
    - {credits: {used: 60, pending: 0}}

- name: Work that fails is not charged
  steps:
    - {call: reserve, body: {amounts: {credits: 60}}, work: {report: {credits: 5}, ending: fail}, error: {kind: work}}
    - {server: "GET /organizations/$org/reservations/$reservation", value: {status: released}}
    - {credits: {used: 0, pending: 0}}

- name: Work can charge for its part before it fails
  steps:
    - call: reserve
      body: {amounts: {credits: 60}}
      work: {report: {credits: 5}, ending: finalize and fail}
      requests: 2
      error: {kind: work}
    - {credits: {used: 5, pending: 0}}

- name: Work that is cancelled is released
  steps:
    - {call: reserve, body: {amounts: {credits: 60}}, work: {ending: cancel}, error: {kind: cancelled}}
    - {credits: {used: 0, pending: 0}}

- name: A call that is cancelled while it reserves gives the quota back, unless the caller can retry under its key
  steps:
    - {call: reserve, body: {amounts: {credits: 60}}, faults: [hang], cancel: true, error: {kind: cancelled}}
    - {released: true}
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}}, faults: [hang], cancel: true, error: {kind: cancelled}}
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}}, work: {report: {credits: 12}}}
    - {credits: {used: 12, pending: 0}}

- name: A release that fails does not hide the work's own error
  steps:
    - {call: reserve, body: {amounts: {credits: 60}}, work: {steps: [{faults: [500]}], ending: fail}, error: {kind: work}}
    - {credits: {used: 0, pending: 60}}

- name: Work that does not fit does not run
  steps:
    - {call: reserve, body: {amounts: {credits: 101}}, error: {kind: quota, decision: {allowed: false}}}

- name: Work that overruns is charged in full
  steps:
    - {call: reserve, body: {amounts: {credits: 10}}, work: {report: {credits: 30}}}
    - {call: reserve, body: {amounts: {credits: 10}}, work: {report: {credits: 90}}}
    - {credits: {used: 120, pending: 0}}

- name: Without overdraw, an overrun that does not fit is charged as reserved
  steps:
    - {call: reserve, no_overdraw: true, body: {amounts: {credits: 10}}, work: {report: {credits: 30}}}
    - {call: reserve, no_overdraw: true, body: {amounts: {credits: 10}}, work: {report: {credits: 90}}}
    - {credits: {used: 40, pending: 0}}

- name: A reservation is extended while the work runs
  steps:
    - call: reserve
      body: {amounts: {credits: 60}, ttl_seconds: 4}
      work: {steps: [{extended: true}], report: {credits: 12}}
    - {credits: {used: 12, pending: 0}}

- name: Work learns that its reservation was lost
  steps:
    - call: reserve
      body: {amounts: {credits: 60}, ttl_seconds: 2}
      work:
        steps: [{server: "POST /organizations/$org/reservations/$reservation/release"}]
        ending: wait until lost
      error: {kind: not pending}
    - {credits: {used: 0, pending: 0}}

- name: Work that outlives its reservation is still charged, although the room is gone
  steps:
    - call: reserve
      body: {amounts: {credits: 60}, ttl_seconds: 2}
      work:
        steps:
          - {outage: true}
          - {server: "GET /organizations/$org/reservations/$reservation", eventually: true, value: {status: expired}}
          - {server: "POST /organizations/$org/usage/consume", body: {amounts: {credits: 100}}}
          - {outage: false}
        report: {credits: 12}
    - {credits: {used: 112, pending: 0}}

- name: Lost replies to reserving and finalizing charge once
  steps:
    - call: reserve
      body: {amounts: {credits: 60}}
      faults: [lose reply]
      work: {steps: [{faults: [lose reply]}], report: {credits: 12}}
    - {credits: {used: 12, pending: 0}}

- name: Work is charged across a restart and an outage
  steps:
    - call: reserve
      body: {amounts: {credits: 60}}
      work: {steps: [{restart: true}, {faults: [503, 503, 503, 503, 503]}], report: {credits: 12}}
    - {credits: {used: 12, pending: 0}}

- name: Work is charged although its user was removed meanwhile
  steps:
    - {call: members.add, body: {user_id: ann}}
    - call: reserve
      as: ann
      body: {amounts: {credits: 60}}
      work: {steps: [{server: "DELETE /organizations/$org/members/ann"}], report: {credits: 12}}
      value: {user_id: ann}
    - {credits: {used: 12, pending: 0}}

- name: Work that cannot be charged says so
  steps:
    - call: reserve
      body: {amounts: {credits: 60}}
      work: {steps: [{server: "POST /organizations/$org/reservations/$reservation/release"}], report: {credits: 12}}
      error: {kind: settlement, reservation_id: $reservation, amounts: {credits: 12}}

- name: A job that was finalized does not run again
  steps:
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}}, work: {report: {credits: 12}}}
    - {restart: true}
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}}, error: {kind: not pending, status: finalized}}
    - {credits: {used: 12, pending: 0}}

- name: A job that was released does not run for free
  steps:
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}}, work: {ending: fail}, error: {kind: work}}
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}}, error: {kind: not pending, status: released}}
    - {credits: {used: 0, pending: 0}}

- name: A job whose reservation lapsed does not run
  steps:
    - {call: reservations.create, key: job-1, body: {amounts: {credits: 60}, ttl_seconds: 1}}
    - {server: "GET /organizations/$org/reservations/$reservation", eventually: true, value: {status: expired}}
    - call: reserve
      key: job-1
      body: {amounts: {credits: 60}, ttl_seconds: 1}
      error: {kind: not pending, status: expired}
    - {credits: {used: 0, pending: 0}}

- name: A job whose first worker crashed runs on the same reservation
  steps:
    - {call: reservations.create, key: job-1, body: {amounts: {credits: 60}, ttl_seconds: 300}}
    - {call: reserve, key: job-1, body: {amounts: {credits: 60}, ttl_seconds: 300}, work: {report: {credits: 12}}}
    - {credits: {used: 12, pending: 0}}

- name: A job that was refused needs a new key after a top-up
  steps:
    - {call: reserve, key: job-1, body: {amounts: {credits: 150}}, error: {kind: quota}}
    - {call: grants.create, body: {key: credits, amount: 500}}
    - {call: reserve, key: job-1, body: {amounts: {credits: 150}}, error: {kind: quota}}
    - {call: reserve, key: "job-1:2", body: {amounts: {credits: 150}}, work: {}}
    - {credits: {used: 150, pending: 0}}
