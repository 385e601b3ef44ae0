package dev.lakehouse.app.deployment;

class AzureIT extends StoreChecks {
  @Override
  StoreServer start() throws Exception {
    return new AzureServer();
  }
}
