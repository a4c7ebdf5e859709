quota_keys:
  gpu.h200:
    kind: held
    entitlement: sku
    regions: [eu-west, us-east]
    max_per_organization: 64
plans:
  sample:
    display_name: Sample Café
    monthly_price_cents: 4900
    limits:
      users: 25
      credits: 50000
      storage_bytes: 5GB
      gpu.h200: 2
    features:
      apiAccess: true
