package dev.lakehouse.app.deployment;

class S3IT extends StoreChecks {
  @Override
  StoreServer start() throws Exception {
    return new S3Server();
  }
}
